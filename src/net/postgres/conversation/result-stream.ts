import type { Cursor, MaybePromise, Page, Result } from '../../../engine/session/connection.js';
import type { ValueContext } from '../../../sql/types/value-context.js';
import type { RowFormat } from '../types/row-format.js';
import { ServerMessage } from '../wire/message-types.js';
import type { OutputBuffer } from '../wire/output-buffer.js';
import { writeCommandComplete } from '../wire/server-messages.js';

/** The most rows that are asked of the engine at a time. */
export const PAGE_ROWS = 1000;
/** In an Execute message and here: all the rows that there are. */
export const NO_ROW_LIMIT = 0;

/** Where a result goes. */
export interface ResultSink {
  readonly output: OutputBuffer;
  readonly context: ValueContext;
  /** Waits if the client or other connections need that. Throws if the work should stop. */
  pace(): Promise<void>;
}

/** The size of the next page, when `sentRows` of at most `rowLimit` have gone. */
export function pageSize(rowLimit: number, sentRows: number): number {
  return rowLimit === NO_ROW_LIMIT ? PAGE_ROWS : Math.min(PAGE_ROWS, rowLimit - sentRows);
}

/** Sends a statement's rows a page at a time, then CommandComplete, or PortalSuspended at a row limit. */
export class ResultStream {
  private cursor: Cursor | null = null;

  constructor(
    private readonly sink: ResultSink,
    private readonly format: RowFormat,
    private command = '',
  ) {}

  start(result: Result, rowLimit: number): MaybePromise<void> {
    this.command = result.command;
    return this.send(rowLimit, this.writePage(result));
  }

  resume(rowLimit: number): MaybePromise<void> {
    return this.send(rowLimit, 0);
  }

  close(): void {
    this.cursor?.close();
    this.cursor = null;
  }

  private send(rowLimit: number, sentRows: number): MaybePromise<void> {
    if (this.cursor === null || pageSize(rowLimit, sentRows) === 0) return this.finish(rowLimit, sentRows);
    return this.sendPages(rowLimit, sentRows);
  }

  private async sendPages(rowLimit: number, alreadySentRows: number): Promise<void> {
    let sentRows = alreadySentRows;
    try {
      while (this.cursor !== null && pageSize(rowLimit, sentRows) > 0) {
        await this.sink.pace();
        sentRows += this.writePage(await this.cursor.fetch(pageSize(rowLimit, sentRows)));
      }
    } catch (error) {
      this.close();
      throw error;
    }
    this.finish(rowLimit, sentRows);
  }

  private writePage({ rows, cursor }: Page): number {
    this.cursor = cursor;
    const { output, context } = this.sink;
    for (const row of rows) this.format.writeRow(output, row, context);
    return rows.length;
  }

  /** As in PostgreSQL, reaching the limit suspends the portal even when no row is left. */
  private finish(rowLimit: number, sentRows: number): void {
    const { output } = this.sink;
    if (pageSize(rowLimit, sentRows) === 0) output.begin(ServerMessage.portalSuspended).finish();
    else writeCommandComplete(output, this.command, sentRows);
  }
}
