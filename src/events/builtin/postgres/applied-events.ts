import pg from 'pg';
import { findTable, type TargetTable } from './target-table.js';

const TABLE_NAME = 'gridd_applied_events';
const KEEP_MINUTES = 5;
const PRUNE_INTERVAL_MS = 60_000;
const UNDEFINED_TABLE = '42P01';

export interface Delivery {
  readonly id: string;
  readonly possibleDuplicate: boolean;
}

/**
 * The ids of the events that were lately written to one table, kept beside it and committed with the rows.
 * So an event that comes again is known, even if the answer to its COMMIT was lost.
 */
export class AppliedEvents {
  private pruneAtMs = performance.now() + PRUNE_INTERVAL_MS;

  private constructor(
    private readonly client: pg.ClientBase,
    private readonly ledger: string,
    private readonly target: string,
  ) {}

  /** Call it outside a transaction. Makes the table of ids if it is missing. */
  static async open(client: pg.ClientBase, target: TargetTable): Promise<AppliedEvents> {
    const ledger = `${target.schema}.${TABLE_NAME}`;
    try {
      // CREATE TABLE IF NOT EXISTS would need the right to create even where the table exists.
      await findTable(client, ledger);
    } catch (error) {
      if (!(error instanceof pg.DatabaseError && error.code === UNDEFINED_TABLE)) throw error;
      await client
        .query(`CREATE TABLE IF NOT EXISTS ${ledger} (target text, applied_at timestamptz, ids text[])`)
        .catch((cause: Error) => {
          throw new Error(`cannot create ${ledger}, which makes redelivery harmless: ${cause.message}`);
        });
    }
    return new AppliedEvents(client, ledger, target.name);
  }

  /** The ids of those possible duplicates that have been applied. Call it before the transaction writes. */
  async among(deliveries: readonly Delivery[]): Promise<Set<string>> {
    const ids = deliveries.filter(({ possibleDuplicate }) => possibleDuplicate).map(({ id }) => id);
    if (ids.length === 0) return new Set();
    // After an outage, old ids are needed for as long as events keep coming again.
    this.pruneAtMs = performance.now() + PRUNE_INTERVAL_MS;
    // Waits for a COMMIT that a lost connection may have left under way.
    await this.client.query(`LOCK TABLE ${this.ledger} IN SHARE ROW EXCLUSIVE MODE`);
    const { rows } = await this.client.query<{ id: string }>(
      `SELECT unnest(ids) AS id FROM ${this.ledger} WHERE target = $1 INTERSECT SELECT unnest($2::text[])`,
      [this.target, ids],
    );
    return new Set(rows.map(({ id }) => id));
  }

  /** Call it in the transaction that writes these events. */
  async record(ids: readonly string[]): Promise<void> {
    if (ids.length === 0) return;
    await this.client.query(`INSERT INTO ${this.ledger} VALUES ($1, now(), $2)`, [this.target, ids]);
    if (performance.now() < this.pruneAtMs) return;
    this.pruneAtMs = performance.now() + PRUNE_INTERVAL_MS;
    await this.client.query(
      `DELETE FROM ${this.ledger} WHERE target = $1 AND applied_at < now() - interval '${KEEP_MINUTES} minutes'`,
      [this.target],
    );
  }
}
