import type { Series } from '../../../engine/session/connection.js';
import { SqlError } from '../../../sql/sql-error.js';
import type { Value } from '../../../sql/types/value.js';
import { ALL_TEXT, readFormatCodes } from '../types/format-codes.js';
import { RowFormat } from '../types/row-format.js';
import type { MessagePeeker } from '../wire/message-peeker.js';
import { ClientMessage, ServerMessage } from '../wire/message-types.js';
import { writeCommandComplete, writeError, writeReadyForQuery } from '../wire/server-messages.js';
import { writeDescription } from './extended-query.js';
import { Portal } from './portal.js';
import { ResultStream } from './result-stream.js';
import type { SessionState } from './session-state.js';
import type { WireStatement } from './wire-statement.js';

/** A run that the series does not take is read twice, so a large one is left out. */
const MAX_BIND_BYTES = 4096;
const DESCRIBE_UNNAMED = Buffer.from('D\0\0\0\x06P\0', 'latin1');
const EXECUTE_UNNAMED = Buffer.from('E\0\0\0\x09\0\0\0\0\0', 'latin1');
const SYNC = Buffer.from('S\0\0\0\x04', 'latin1');

/**
 * Serves runs of one statement that have arrived whole, as a series. A run is a Bind of the unnamed portal, perhaps a
 * Describe, and an Execute of all its rows. Either each has a Sync, or they share a block. Whatever is unusual or wrong
 * is left for the conversation to handle message by message.
 */
export class WholeRuns {
  /** These are of the runs that have been found. */
  private format: RowFormat | null = null;
  private hasSync = false;
  /** For each: whether it has a Describe, and how many bytes lie between the first Bind and its end. */
  private readonly describes: boolean[] = [];
  private readonly ends: number[] = [];

  /** `onServed` is told how many runs a series had. */
  constructor(
    private readonly state: SessionState,
    private readonly onServed: (count: number) => void,
  ) {}

  /** As `MessageHandler.handleTogether`. */
  serve(): boolean | Promise<void> {
    const { connection, channel } = this.state;
    const messages = channel.peekMessages();
    const statement = this.nextStatement(messages);
    const series =
      statement && connection.executeSeries(statement.prepared, (maxRuns) => this.find(messages, statement, maxRuns));
    if (statement === undefined || !series) return false;
    channel.skip(this.ends[series.rowCounts.length - 1]);
    if (series.commit !== null) {
      return series.commit.then(
        () => this.answer(statement, series, null),
        (error: unknown) => this.answer(statement, series, channel.explain(error)),
      );
    }
    this.answer(statement, series, null);
    return true;
  }

  /** Leaves the Bind's body at its values. */
  private nextStatement(messages: MessagePeeker): WireStatement | undefined {
    const { body } = messages;
    if (messages.next() !== ClientMessage.bind || body.remainingBytes > MAX_BIND_BYTES) return undefined;
    return unlessFaulty(() => (body.byte() === 0 ? this.state.statements.find(body.string()) : undefined));
  }

  private find(messages: MessagePeeker, first: WireStatement, maxRuns: number): Value[][] {
    const { state, describes, ends } = this;
    const { prepared } = first;
    const lists: Value[][] = [];
    let firstCodes = ALL_TEXT;
    unlessFaulty(() => {
      for (
        let next: WireStatement | undefined = first;
        next?.prepared === prepared;
        next = this.nextStatement(messages)
      ) {
        const values = next.readValues(messages.body, state.context);
        const codes = readFormatCodes(messages.body);
        messages.body.finish();
        describes[lists.length] = messages.skip(DESCRIBE_UNNAMED);
        if (!messages.skip(EXECUTE_UNNAMED)) return;
        if (lists.length === 0) {
          firstCodes = codes;
          this.format = prepared.columns && RowFormat.of(prepared.columns, codes);
          // The Sync that ends a block is the conversation's to handle.
          this.hasSync = !state.inImplicitBlock && messages.skip(SYNC);
          if (!this.hasSync) state.beginImplicitBlock();
        } else if (codes !== firstCodes || (this.hasSync && !messages.skip(SYNC))) return;
        ends[lists.length] = messages.seenBytes;
        if (lists.push(values) === maxRuns) return;
      }
    });
    return lists;
  }

  private answer(statement: WireStatement, { command, rows, rowCounts }: Series, failure: SqlError | null): void {
    const { state, format, hasSync } = this;
    const { output, context, connection } = state;
    for (let at = 0; at < rowCounts.length; at++) {
      const row = rows[at];
      output.begin(ServerMessage.bindComplete).finish();
      if (this.describes[at]) writeDescription(output, format);
      if (row !== null) format?.writeRow(output, row, context);
      if (failure === null) writeCommandComplete(output, command, row === null ? rowCounts[at] : 1);
      else writeError(output, 'ERROR', failure);
      if (hasSync) writeReadyForQuery(output, connection.transactionStatus);
    }
    if (hasSync && connection.transactionStatus === 'idle') state.portals.removeAll();
    else {
      const portal = new Portal(statement, [], format, 0);
      portal.started = true;
      if (format !== null) portal.stream = new ResultStream(state, format, command);
      state.portals.add('', portal);
    }
    if (hasSync) state.channel.requestFlush();
    this.onServed(rowCounts.length);
  }
}

/** A message's fault is reported when it has its turn. */
function unlessFaulty<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof SqlError) return undefined;
    throw error;
  }
}
