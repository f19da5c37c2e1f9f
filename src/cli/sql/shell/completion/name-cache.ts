import { GriddError } from '../../../../client/index.js';
import { readCatalog } from '../../read-catalog.js';
import type { SqlConnection } from '../../sql-connection.js';
import { type KnownNames, readKnownNames } from './known-names.js';

/** How long another connection's DDL can go unseen. */
const MAX_AGE_MS = 2000;
/** A server that is slower than this is not worth a frozen prompt. */
const PATIENCE_MS = 2000;

/** The names for completion. If they cannot be read, the old ones stay: the next statement will report why. */
export class NameCache {
  names: KnownNames = { schemas: [], tables: [] };
  private version = -1;
  private readAtMs = 0;

  constructor(private readonly connection: SqlConnection) {}

  /** Catches up with this connection's own DDL. */
  async refreshIfChanged(): Promise<void> {
    if (this.version !== this.connection.namesVersion) await this.refresh();
  }

  /** Catches up with other connections too, but not inside a transaction, where a query would take its snapshot. */
  async refreshIfOld(): Promise<void> {
    const isOld = this.connection.status === 'idle' && performance.now() - this.readAtMs > MAX_AGE_MS;
    await (isOld ? this.refresh() : this.refreshIfChanged());
  }

  private async refresh(): Promise<void> {
    const { connection } = this;
    if (connection.status === 'closed' || connection.status === 'failed') return;
    this.version = connection.namesVersion;
    this.readAtMs = performance.now();
    try {
      this.names = await readCatalog(await connection.client(), AbortSignal.timeout(PATIENCE_MS), readKnownNames);
    } catch (error) {
      if (!(error instanceof GriddError)) throw error;
    }
  }
}
