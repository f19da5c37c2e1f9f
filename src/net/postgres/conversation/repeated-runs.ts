import type { MaybePromise, Series } from '../../../engine/session/connection.js';
import { SqlError } from '../../../sql/sql-error.js';
import type { Value } from '../../../sql/types/value.js';
import { readFormatCodes } from '../types/format-codes.js';
import type { FieldReader } from '../wire/field-reader.js';
import { ClientMessage, ServerMessage } from '../wire/message-types.js';
import { writeCommandComplete, writeError, writeReadyForQuery } from '../wire/server-messages.js';
import { PORTAL, writeDescription } from './extended-query.js';
import type { Portal } from './portal.js';
import type { SessionState } from './session-state.js';

/** A run that the series does not take is read twice, so a large one is left out. */
const MAX_BIND_BYTES = 4096;

/**
 * Serves the runs in a pipeline that repeat the one that has just ended, as a series. A run is a Bind of the unnamed
 * portal, perhaps a Describe, an Execute of all its rows, and a Sync if the first run had one. Whatever is unusual or
 * wrong is left for the conversation to handle.
 */
export class RepeatedRuns {
  /** For each run that has been found: whether it has a Describe, and how many bytes lie between here and its end. */
  private readonly describes: boolean[] = [];
  private readonly ends: number[] = [];

  /** `onServed` is told how many runs a series had. */
  constructor(
    private readonly state: SessionState,
    private readonly onServed: (count: number) => void,
  ) {}

  /** `last` is the unnamed portal that has run to its end. It stands in for those of the series, which would be like it. */
  serve(last: Portal, hasSync: boolean): MaybePromise<void> {
    const { connection, channel } = this.state;
    const series = connection.executeSeries(last.statement.prepared, (maxRuns) => this.find(last, hasSync, maxRuns));
    if (series === null) return undefined;
    channel.skip(this.ends[series.rowCounts.length - 1]);
    if (series.commit === null) return this.answer(last, hasSync, series, null);
    return series.commit.then(
      () => this.answer(last, hasSync, series, null),
      (error: unknown) => this.answer(last, hasSync, series, channel.explain(error)),
    );
  }

  private find(last: Portal, hasSync: boolean, maxRuns: number): Value[][] {
    const { describes, ends } = this;
    const messages = this.state.channel.peekMessages();
    const { body } = messages;
    const lists: Value[][] = [];
    try {
      while (lists.length < maxRuns && messages.next() === ClientMessage.bind) {
        const values = this.valuesIn(body, last);
        let type = messages.next();
        const hasDescribe = type === ClientMessage.describe;
        if (hasDescribe && body.remainingBytes === 2 && body.byte() === PORTAL && body.byte() === 0)
          type = messages.next();
        const runsAll =
          type === ClientMessage.execute && body.remainingBytes === 5 && body.byte() === 0 && body.int32() === 0;
        if (values === null || !runsAll) break;
        if (hasSync && (messages.next() !== ClientMessage.sync || body.remainingBytes > 0)) break;
        describes[lists.length] = hasDescribe;
        ends[lists.length] = messages.seenBytes;
        lists.push(values);
      }
    } catch (error) {
      // It is reported when the message has its turn.
      if (!(error instanceof SqlError)) throw error;
    }
    return lists;
  }

  private valuesIn(bind: FieldReader, { statement: { prepared }, format }: Portal): Value[] | null {
    if (bind.remainingBytes > MAX_BIND_BYTES || bind.byte() !== 0) return null;
    const statement = this.state.statements.get(bind.string());
    if (statement.prepared !== prepared) return null;
    const values = statement.readValues(bind, this.state.context);
    const codes = readFormatCodes(bind);
    return bind.remainingBytes === 0 && (format === null || format.codes === codes) ? values : null;
  }

  private answer({ format }: Portal, hasSync: boolean, series: Series, failure: SqlError | null): void {
    const { output, context, connection, channel } = this.state;
    const { command, rows, rowCounts } = series;
    for (let at = 0; at < rowCounts.length; at++) {
      const row = rows[at];
      output.begin(ServerMessage.bindComplete).finish();
      if (this.describes[at]) writeDescription(output, format);
      if (row !== null) format?.writeRow(output, row, context);
      if (failure === null) writeCommandComplete(output, command, row === null ? rowCounts[at] : 1);
      else writeError(output, 'ERROR', failure);
      if (hasSync) writeReadyForQuery(output, connection.transactionStatus);
    }
    if (hasSync) channel.requestFlush();
    this.onServed(rowCounts.length);
  }
}
