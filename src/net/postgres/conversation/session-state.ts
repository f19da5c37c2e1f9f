import type { Connection, MaybePromise, Result } from '../../../engine/session/connection.js';
import { inFailedBlock } from '../../../engine/session/transaction-state.js';
import { SqlError } from '../../../sql/sql-error.js';
import type { ValueContext } from '../../../sql/types/value-context.js';
import { MAX_NAMED_BYTES } from '../limits.js';
import type { MessageChannel } from '../wire/message-channel.js';
import type { OutputBuffer } from '../wire/output-buffer.js';
import { writeCommandComplete } from '../wire/server-messages.js';
import { NamedObjects } from './named-objects.js';
import type { Portal } from './portal.js';
import type { ReleaseCommand } from './release-command.js';
import type { ResultSink } from './result-stream.js';
import type { WireStatement } from './wire-statement.js';

const STATEMENTS = {
  noun: 'prepared statement',
  missingCode: '26000',
  duplicateCode: '42P05',
  maxBytes: MAX_NAMED_BYTES,
};
const PORTALS = { noun: 'portal', missingCode: '34000', duplicateCode: '42P03', maxBytes: MAX_NAMED_BYTES };

/** What the simple and the extended protocol share on one connection. */
export class SessionState implements ResultSink {
  readonly statements: NamedObjects<WireStatement>;
  readonly portals: NamedObjects<Portal>;
  readonly output: OutputBuffer;
  inImplicitBlock = false;
  /** The engine cancels only what it is running, so this stops work between its pages and statements. */
  cancelRequested = false;
  /** The text that an error's position refers to, and where in it the current statement starts. */
  readonly source = { text: '', offset: 0 };

  constructor(
    readonly connection: Connection,
    readonly channel: MessageChannel,
  ) {
    this.statements = new NamedObjects({ ...STATEMENTS, maxCount: channel.limits.maxPreparedStatements });
    this.portals = new NamedObjects({ ...PORTALS, maxCount: channel.limits.maxCursors });
    this.output = channel.output;
  }

  get context(): ValueContext {
    return this.connection.context;
  }

  async pace(): Promise<void> {
    if (this.channel.needsBreak()) await this.channel.takeBreak();
    this.stopIfCancelled();
  }

  stopIfCancelled(): void {
    if (this.cancelRequested || this.channel.closed) {
      throw new SqlError('57014', 'canceling statement due to user request');
    }
  }

  beginImplicitBlock(): void {
    this.inImplicitBlock = true;
    this.connection.beginImplicitBlock();
  }

  /** Commits what ran outside BEGIN since the last ReadyForQuery. Portals end with their transaction. */
  endImplicitBlock(): MaybePromise<void> {
    if (this.connection.transactionStatus === 'idle') this.portals.removeAll();
    if (!this.inImplicitBlock) return undefined;
    this.inImplicitBlock = false;
    return this.connection.endImplicitBlock();
  }

  /** Answers a DEALLOCATE of a statement that Parse made. Other names are the engine's, from SQL's PREPARE. */
  tryDeallocate(release: ReleaseCommand | undefined): boolean {
    if (release?.kind !== 'statement' || !this.statements.has(release.name)) return false;
    if (this.connection.transactionStatus === 'failed') throw inFailedBlock();
    this.statements.remove(release.name);
    writeCommandComplete(this.output, 'DEALLOCATE', 0);
    return true;
  }

  /** Answers a statement without rows that the engine has run, and drops what that statement ends. */
  complete({ command, rowCount }: Result, release: ReleaseCommand | undefined): void {
    const endsTransaction = command === 'COMMIT' || command === 'ROLLBACK' || release?.kind === 'everything';
    if (endsTransaction && this.connection.transactionStatus === 'idle') this.portals.removeAll();
    if (release && release.kind !== 'statement') this.statements.removeNamed();
    writeCommandComplete(this.output, command, rowCount);
  }
}
