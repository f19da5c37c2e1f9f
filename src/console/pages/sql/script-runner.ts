import { type Client, ConnectionError, type Notice, QueryError, type Value } from '../../../client/index.js';
import { splitScript } from '../../../sql/syntax/split-script.js';
import type { Rows } from '../../parts/result-grid.js';
import type { Session } from '../../session/session.js';

export const MAX_ROWS = 1000;
/** Of a longer script, only the outcomes of the last statements are kept. */
const MAX_OUTCOMES = 20;

export type Mode = 'run' | 'explain' | 'analyze';

export interface Result extends Rows {
  readonly command: string;
  readonly rowCount: number;
  readonly notices: readonly Notice[];
  /** There were more than `MAX_ROWS`. */
  readonly isCut: boolean;
  readonly elapsedMs: number;
}

export type Outcome = { readonly number: number; readonly sql: string } & (
  | { readonly result: Result }
  /** `position` is in the script. */
  | { readonly error: Error; readonly position: number | undefined }
);

const PREFIXES: Readonly<Record<Mode, string>> = { run: '', explain: 'EXPLAIN ', analyze: 'EXPLAIN ANALYZE ' };

async function fetchResult(client: Client, sql: string, signal: AbortSignal): Promise<Result> {
  const startMs = performance.now();
  const rows: Value[][] = [];
  const notices: Notice[] = [];
  let head = { columns: [] as Rows['columns'], command: '', rowCount: 0 };
  for await (const page of client.stream(sql, [], { rowMode: 'array', pageRows: MAX_ROWS + 1, signal }).pages()) {
    head = page;
    notices.push(...page.notices);
    if (rows.push(...page.rows) > MAX_ROWS) break;
  }
  const elapsedMs = performance.now() - startMs;
  return { ...head, rows: rows.slice(0, MAX_ROWS), notices, isCut: rows.length > MAX_ROWS, elapsedMs };
}

/** Analyzing a write runs it, so what it did is taken back. */
async function undone<T>(client: Client, work: () => Promise<T>): Promise<T> {
  const isInBlock = client.transactionStatus !== 'idle';
  const send = (sql: string): Promise<unknown> => client.query(`/* untracked */ ${sql}`);
  await send(isInBlock ? 'SAVEPOINT console_analyze' : 'BEGIN');
  try {
    return await work();
  } finally {
    await send(isInBlock ? 'ROLLBACK TO SAVEPOINT console_analyze' : 'ROLLBACK');
    if (isInBlock) await send('RELEASE SAVEPOINT console_analyze');
  }
}

/** The editor's own connection, which keeps its transaction and settings from one run to the next. */
export class ScriptRunner {
  private client: Client | null = null;
  private isClosed = false;

  constructor(private readonly session: Session) {}

  get transactionStatus(): Client['transactionStatus'] {
    return this.client?.transactionStatus ?? 'idle';
  }

  /** Runs statements in order, and stops at the first that fails. */
  async run(script: string, mode: Mode, signal: AbortSignal): Promise<Outcome[]> {
    const outcomes: Outcome[] = [];
    for (const [index, { sql, offset }] of splitScript(script).entries()) {
      const prefix = /^explain\b/i.test(sql) ? '' : PREFIXES[mode];
      if (outcomes.length === MAX_OUTCOMES) outcomes.shift();
      try {
        const client = await this.connected(index === 0);
        const fetch = (): Promise<Result> => fetchResult(client, prefix + sql, signal);
        outcomes.push({ number: index + 1, sql, result: await (mode === 'analyze' ? undone(client, fetch) : fetch()) });
      } catch (error) {
        const at = error instanceof QueryError ? error.position : undefined;
        const position = at === undefined ? undefined : offset + Math.max(0, at - prefix.length);
        outcomes.push({ number: index + 1, sql, error: error as Error, position });
        if (error instanceof ConnectionError) this.client = null;
        break;
      }
    }
    return outcomes;
  }

  close(): void {
    this.isClosed = true;
    void this.client?.close();
  }

  /** A lost connection is replaced silently only if no transaction and no earlier part of the script went with it. */
  private async connected(isFirst: boolean): Promise<Client> {
    if (this.client?.isClosed === false) return this.client;
    if (!isFirst || this.transactionStatus !== 'idle') {
      throw new ConnectionError('08006', 'the connection was lost, and any open transaction was rolled back');
    }
    this.client = await this.session.connect();
    if (this.isClosed) await this.client.close();
    return this.client;
  }
}
