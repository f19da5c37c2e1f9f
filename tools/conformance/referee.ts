import { type PostgresServer, startPostgres } from '../services/postgres.js';
import type { TestRecord } from './records.js';
import { type Failure, runRecords } from './run-records.js';

/** A real PostgreSQL 15, started when first asked, that tells which records encode SQLite's own habits. */
export class Referee {
  private server: PostgresServer | undefined;

  /** The failures that PostgreSQL does not share. It runs the file's statements, and only the queries in question. */
  async uphold(records: readonly TestRecord[], failures: readonly Failure[]): Promise<Failure[]> {
    if (failures.length === 0) return [];
    this.server ??= await startPostgres({ settings: { fsync: 'off', jit: 'off' } });
    const disputed = new Set(failures.map(({ record }) => record));
    const replay = records
      .slice(0, records.indexOf(failures[failures.length - 1].record) + 1)
      .filter((record) => record.kind === 'statement' || disputed.has(record));
    const outcome = await runRecords(this.server, replay);
    const shared = new Set(outcome.failures.map(({ record }) => record));
    return failures.filter(({ record }) => !shared.has(record));
  }

  async stop(): Promise<void> {
    await this.server?.stop();
  }
}
