import { randomBytes } from 'node:crypto';
import pg from 'pg';
import { compareResult } from './compare-result.js';
import type { TestRecord } from './records.js';

const STATEMENT_TIMEOUT = '60s';
const CREATE_TABLE = /^\s*CREATE\s+TABLE\s[^(]*\(\s*("[^"]*"|\w*)/i;
const CREATE_TABLE_AS = /\bAS[\s(]+SELECT\b/i;
const AS_TEXT = { getTypeParser: () => (text: string) => text };

export interface ServerAddress {
  readonly host: string;
  readonly port: number;
  readonly user: string;
  readonly database: string;
}

export interface RunOptions {
  /** Makes every table keep this many rows in memory, and the rest on disk. */
  readonly overflowRows?: number;
  /** Partitions every table by its first column, with one spare copy. */
  readonly isPartitioned?: boolean;
  /** No record starts after this time, as `Date.now()` gives it. */
  readonly deadlineMs?: number;
  /** So many records run whatever the time. */
  readonly minRecords?: number;
}

export interface Failure {
  readonly record: TestRecord;
  readonly problem: string;
}

export interface RunOutcome {
  readonly ranCount: number;
  readonly failures: readonly Failure[];
}

/** Runs records in a schema of their own, and drops it afterwards. Throws if the connection is lost. */
export async function runRecords(
  address: ServerAddress,
  records: readonly TestRecord[],
  options: RunOptions = {},
): Promise<RunOutcome> {
  const { deadlineMs = Number.POSITIVE_INFINITY, minRecords = 0 } = options;
  const { host, port, user, database } = address;
  const client = new pg.Client({ host, port, user, database, types: AS_TEXT });
  // A lost connection also fails the query in progress, which is where it is reported.
  client.on('error', () => undefined);
  await client.connect();
  try {
    const schema = `conformance_${randomBytes(6).toString('hex')}`;
    await client.query(`CREATE SCHEMA ${schema}`);
    await client.query(`SET search_path TO ${schema}; SET statement_timeout TO '${STATEMENT_TIMEOUT}'`);
    const failures: Failure[] = [];
    let ranCount = 0;
    for (; ranCount < records.length && (ranCount < minRecords || Date.now() < deadlineMs); ranCount++) {
      const record = records[ranCount];
      const problem = await check(client, record, withTableClauses(record.sql, options));
      if (problem !== undefined) failures.push({ record, problem });
    }
    await client.query('ROLLBACK');
    await client.query(`DROP SCHEMA ${schema} CASCADE`);
    return { ranCount, failures };
  } finally {
    await client.end();
  }
}

function withTableClauses(sql: string, { overflowRows, isPartitioned }: RunOptions): string {
  const firstColumn = CREATE_TABLE.exec(sql)?.[1];
  if (firstColumn === undefined || CREATE_TABLE_AS.test(sql)) return sql;
  const clauses = [
    ...(isPartitioned ? [`PARTITION BY COLUMN (${firstColumn}) REDUNDANCY 1`] : []),
    ...(overflowRows === undefined ? [] : [`EVICTION BY LRUCOUNT ${overflowRows} EVICTACTION OVERFLOW`]),
  ];
  return clauses.length === 0 ? sql : [sql.replace(/[\s;]+$/, ''), ...clauses].join('\n');
}

async function check(client: pg.Client, record: TestRecord, sql: string): Promise<string | undefined> {
  const shouldFail = record.kind === 'statement' && record.shouldFail;
  try {
    const { rows } = await client.query({ text: sql, rowMode: 'array' });
    if (record.kind === 'query') return compareResult(record, rows);
    return shouldFail ? 'expected an error, got none' : undefined;
  } catch (error) {
    if (!(error instanceof pg.DatabaseError)) throw new Error(`line ${record.line}: ${error}`, { cause: error });
    // An internal error is a fault even where the record expects a refusal.
    return shouldFail && error.code !== 'XX000' ? undefined : `ERROR ${error.code}: ${error.message}`;
  }
}
