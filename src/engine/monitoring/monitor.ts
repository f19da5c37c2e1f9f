import type { EngineLog } from '../engine-log.js';
import { type Owner, type StatementGroup, StatementStats } from './statement-stats.js';
import { shownText } from './statement-text.js';
import { Traffic } from './traffic.js';

export const DEFAULT_SLOW_STATEMENT_MS = 1000;
const MAX_SLOW_STATEMENTS = 200;

/** A statement from its start to its last row. A batch is one. */
export interface StatementRun {
  readonly sql: string;
  /** The same for runs of one group, where that is known without scanning `sql`. */
  readonly groupKey: string;
  /** Spent in the server, waiting for locks and the disk too, but not for the client to fetch. */
  elapsedMs: number;
  /** Written, or else returned. */
  readonly rowTotal: number;
}

export interface Caller {
  readonly access: Owner;
  readonly connectionId: number;
}

export interface SlowStatement {
  readonly owner: Owner;
  readonly connectionId: number;
  readonly endedAtMs: number;
  readonly elapsedMs: number;
  readonly rows: number;
  readonly errorCode: string | null;
  readonly text: string;
}

/** Is told of every statement that ends, and keeps all that the server knows of past ones. */
export class Monitor {
  readonly stats = new StatementStats();
  readonly traffic = new Traffic();
  /** The latest, oldest first. */
  readonly slowStatements: SlowStatement[] = [];
  /** Since the server started. */
  slowCount = 0;

  constructor(
    private readonly log: EngineLog,
    private readonly slowStatementMs = DEFAULT_SLOW_STATEMENT_MS,
  ) {}

  /**
   * On the path of every statement: a repeated, quick one allocates nothing here. `run` may be the total of `count`
   * runs, each of which is then taken to have had an equal share.
   */
  record(
    caller: Caller,
    run: StatementRun,
    endMs: number,
    errorCode: string | null,
    count: number,
  ): StatementGroup | null {
    const { elapsedMs } = run;
    if (elapsedMs >= this.slowStatementMs * count) {
      const { sql, groupKey, rowTotal } = run;
      const share = { sql, groupKey, elapsedMs: elapsedMs / count, rowTotal: Math.round(rowTotal / count) };
      for (let i = 0; i < count; i++) this.recordSlow(caller, share, errorCode);
    }
    const group = this.stats.groupOf(caller.access, run.groupKey, run.sql);
    if (group === null) return null;
    const micros = Math.ceil((elapsedMs * 1000) / count);
    group.calls += count;
    if (errorCode !== null) group.errors++;
    group.rows += run.rowTotal;
    group.totalMs += elapsedMs;
    group.lastEndMs = endMs;
    group.latencies.record(micros, count);
    this.traffic.record(elapsedMs, micros, errorCode !== null, count);
    return group;
  }

  private recordSlow(
    { access: { key, name: user }, connectionId }: Caller,
    run: StatementRun,
    errorCode: string | null,
  ): void {
    const { rowTotal: rows } = run;
    const elapsedMs = Math.round(run.elapsedMs * 1000) / 1000;
    const text = shownText(run.sql);
    this.slowCount++;
    this.slowStatements.push({
      owner: { key, name: user },
      connectionId,
      endedAtMs: Date.now(),
      elapsedMs,
      rows,
      errorCode,
      text,
    });
    if (this.slowStatements.length > MAX_SLOW_STATEMENTS) this.slowStatements.shift();
    const fields = { durationMs: elapsedMs, user, connectionId, rows, code: errorCode ?? undefined, statement: text };
    this.log.warn(fields, 'slow statement');
  }
}
