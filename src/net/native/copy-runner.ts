import type { ByteSource, CopyPeer } from '../../engine/files/copy-peer.js';
import type { Connection, Result } from '../../engine/session/connection.js';
import type { RecordPlace } from '../../formats/row-codec.js';
import { SqlError } from '../../sql/sql-error.js';
import { parseStatement } from '../../sql/syntax/parse.js';

/** What a part needs of the request that brought it. */
export interface CopyHost {
  readonly connection: Connection;
  checkNotCancelled(): void;
  reportBadRow(place: RecordPlace, error: SqlError): void;
}

/** One COPY FROM STDIN, which the engine runs from the first part to the last, and which waits between them. */
class RunningCopy implements ByteSource {
  private piece: Uint8Array | null = null;
  private hasEnded = false;
  private outcome: { readonly result: Result } | { readonly error: unknown } | null = null;
  private wakeStatement: () => void = () => {};
  /** Called when the statement has used all that it was given, or has ended. */
  private wakePart: () => void = () => {};

  constructor(readonly rejected: CopyHost['reportBadRow']) {}

  async start(run: () => Result | Promise<Result>): Promise<void> {
    try {
      this.outcome = { result: await run() };
    } catch (error) {
      this.outcome = { error };
    }
    this.wakePart();
  }

  next(): Uint8Array | null | Promise<void> {
    const { piece } = this;
    this.piece = null;
    if (piece !== null || this.hasEnded) return piece;
    this.wakePart();
    return new Promise((resolve) => {
      this.wakeStatement = resolve;
    });
  }

  /** Resolves with the statement's result after the last piece, and before that with null once the piece is used. */
  async give(piece: Uint8Array, isLast: boolean): Promise<Result | null> {
    if (this.outcome === null) {
      this.piece = piece;
      this.hasEnded = isLast;
      await new Promise<void>((resolve) => {
        this.wakePart = resolve;
        this.wakeStatement();
      });
    }
    if (this.outcome !== null && 'error' in this.outcome) throw this.outcome.error;
    return this.outcome?.result ?? null;
  }
}

/** Feeds the parts of a COPY request to one statement. After a failure, the remaining parts are refused. */
export class CopyRunner implements CopyPeer {
  /** A part has said that more follows. */
  isUnfinished = false;
  private running: RunningCopy | null = null;

  receive(): ByteSource | undefined {
    return this.running ?? undefined;
  }

  /** Returns the number of rows copied, which is 0 until the last part. */
  async runPart(sql: string, data: Uint8Array, more: boolean, host: CopyHost): Promise<number> {
    const isFirst = !this.isUnfinished;
    this.isUnfinished = more;
    try {
      if (isFirst) {
        host.checkNotCancelled();
        checkIsCopyFromClient(sql);
        this.running = new RunningCopy((place, error) => host.reportBadRow(place, error));
      }
      const { running } = this;
      if (running === null) throw new SqlError('25P02', 'an earlier part of the COPY failed');
      // A part that was cancelled while it waited its turn must stop the statement before its data gets there.
      if (!isFirst) cancelIfAsked(host);
      const used = running.give(data, !more);
      if (isFirst) void running.start(() => host.connection.query(sql, 1));
      const result = await used;
      if (result !== null) this.running = null;
      return result?.rowCount ?? 0;
    } catch (error) {
      this.running = null;
      throw error;
    }
  }
}

function checkIsCopyFromClient(sql: string): void {
  const { statement } = parseStatement(sql);
  if (statement.kind === 'copy' && statement.direction === 'from' && statement.file === undefined) return;
  throw new SqlError('42809', 'the statement of a COPY request must be COPY FROM STDIN');
}

function cancelIfAsked(host: CopyHost): void {
  try {
    host.checkNotCancelled();
  } catch {
    host.connection.cancel();
  }
}
