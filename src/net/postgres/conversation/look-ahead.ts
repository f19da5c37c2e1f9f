import type { PreparedStatement } from '../../../engine/session/connection.js';
import { SqlError } from '../../../sql/sql-error.js';
import type { FieldReader } from '../wire/field-reader.js';
import { ClientMessage } from '../wire/message-types.js';
import type { SessionState } from './session-state.js';

/** A longer Bind would cost more to read twice than the engine gains. */
const MAX_BIND_BYTES = 512;

/** Tells the engine the values of the Bind messages that wait in a pipeline, while they are for one statement. */
export class LookAhead {
  /** How many of the next runs the engine has been told to expect. */
  private expectedCount = 0;

  constructor(private readonly state: SessionState) {}

  /** Call it when an Execute has run a statement, and more messages wait. */
  afterRun(prepared: PreparedStatement): void {
    if (this.expectedCount > 0) this.expectedCount--;
    if (this.expectedCount > 0) return;
    this.state.connection.expectRepeats((maxRuns) => {
      const lists: (readonly unknown[])[] = [];
      this.state.channel.peekMessages((type, body) => {
        if (type !== ClientMessage.bind) return isPartOfRun(type);
        const values = this.valuesIn(body, prepared);
        return values !== null && lists.push(values) < maxRuns;
      });
      this.expectedCount = lists.length;
      return lists;
    });
  }

  private valuesIn(bind: FieldReader, prepared: PreparedStatement): readonly unknown[] | null {
    if (bind.remainingBytes > MAX_BIND_BYTES) return null;
    try {
      bind.string();
      const statement = this.state.statements.get(bind.string());
      return statement.prepared === prepared ? statement.readValues(bind, this.state.context) : null;
    } catch (error) {
      // It is reported when the message has its turn.
      if (error instanceof SqlError) return null;
      throw error;
    }
  }
}

function isPartOfRun(type: number): boolean {
  return type === ClientMessage.describe || type === ClientMessage.execute || type === ClientMessage.sync;
}
