// The clauses that say how long a table keeps its rows, and where.
import { SqlError } from '../../sql/sql-error.js';
import { printExpression } from '../../sql/syntax/print.js';
import type {
  CriteriaEvictionClause,
  DiskOptions,
  EvictionFrequency,
  LruEvictionClause,
  TableClauses,
} from '../../sql/syntax/tree/table-clauses.js';
import { TIMESTAMPTZ } from '../../sql/types/sql-type.js';
import type { EvictionLimit, EvictionSchedule, TableDefinition } from '../catalog/definitions.js';
import { DEFAULT_STORE_NAME } from '../disks/store-folders.js';
import { warn } from '../execution/notices.js';
import { compileStoredExpression } from '../writes/stored-expression.js';
import type { CatalogChange } from './catalog-change.js';

export const MEGABYTE = 1024 * 1024;

type Policies = Pick<
  TableDefinition,
  'eviction' | 'maxPartBytes' | 'expiry' | 'persistent' | 'asynchronous' | 'diskStore'
>;

/** LRUMEMSIZE is lowered to MAXPARTSIZE. */
export function memoryLimit(change: CatalogChange, megabytes: number, maxPartBytes: number | undefined): EvictionLimit {
  const maxBytes = Math.min(megabytes * MEGABYTE, maxPartBytes ?? Number.POSITIVE_INFINITY);
  if (maxBytes < megabytes * MEGABYTE) {
    warn(change, `LRUMEMSIZE ${megabytes} is above MAXPARTSIZE, and was lowered to ${maxBytes / MEGABYTE}`);
  }
  return { kind: 'memorySize', maxBytes };
}

function limitOf(change: CatalogChange, { limit }: LruEvictionClause, maxPartBytes: number | undefined): EvictionLimit {
  if (limit.kind === 'lruHeapPercent') return { kind: 'heapPercent' };
  return limit.kind === 'lruCount'
    ? { kind: 'rowCount', maxRows: limit.rows }
    : memoryLimit(change, limit.megabytes, maxPartBytes);
}

/** A store's name is a string here, so it matches in any letter case. */
export function storeNamed(
  change: CatalogChange,
  clause: (DiskOptions & { readonly position: number }) | undefined,
): string | undefined {
  const written = clause?.diskStore;
  if (written === undefined) return undefined;
  const names = [...change.catalog.diskStores.keys(), DEFAULT_STORE_NAME];
  const name =
    names.find((each) => each === written) ?? names.find((each) => each.toLowerCase() === written.toLowerCase());
  if (name !== undefined) return name;
  throw new SqlError('42704', `disk store "${written}" does not exist`, {
    position: clause?.position,
    hint: 'Use CREATE DISKSTORE first.',
  });
}

export function policiesOf(change: CatalogChange, clauses: TableClauses): Policies {
  const { eviction, persistent, expirations, maxPartSizeMegabytes } = clauses;
  const maxPartBytes = maxPartSizeMegabytes && maxPartSizeMegabytes.value * MEGABYTE;
  const [forOverflow, forPersistence] = [storeNamed(change, eviction), storeNamed(change, persistent)];
  const disagree = (a: unknown, b: unknown): boolean => a !== undefined && b !== undefined && a !== b;
  if (disagree(forOverflow, forPersistence)) {
    throw new SqlError('42P16', 'a table must overflow to the disk store that it is PERSISTENT in', {
      position: eviction?.position,
      hint: 'Overflow and persistence share one copy of each row.',
    });
  }
  const diskStore = forPersistence ?? forOverflow;
  const isPersistent = persistent !== undefined || change.services.persistTables;
  // Only PERSISTENT may weaken a table's durability. An overflow file is never flushed, whichever word it has.
  if (isPersistent && disagree(eviction?.synchronous, persistent?.synchronous ?? true)) {
    warn(
      change,
      "the SYNCHRONOUS or ASYNCHRONOUS after OVERFLOW has no effect: PERSISTENT decides when the table's rows are written",
    );
  }
  const durationMs = (scope: string, measure: string): number | undefined => {
    const seconds = expirations.find((each) => each.scope === scope && each.measure === measure)?.seconds;
    return seconds ? seconds * 1000 : undefined;
  };
  const expiry = {
    entryLifeMs: durationMs('entry', 'timeToLive'),
    entryIdleMs: durationMs('entry', 'idleTime'),
    tableLifeMs: durationMs('table', 'timeToLive'),
    tableIdleMs: durationMs('table', 'idleTime'),
  };
  return {
    eviction: eviction && { limit: limitOf(change, eviction, maxPartBytes), action: eviction.action },
    maxPartBytes,
    expiry: Object.values(expiry).some(Boolean) ? expiry : undefined,
    persistent: isPersistent,
    asynchronous: persistent?.synchronous === false ? true : undefined,
    diskStore: diskStore === DEFAULT_STORE_NAME ? undefined : diskStore,
  };
}

/** Without START, the first pass is one period from now. */
export function scheduleOf(
  change: CatalogChange,
  table: TableDefinition,
  { seconds, start }: EvictionFrequency,
): EvictionSchedule {
  const everyMs = seconds * 1000;
  if (start === undefined) return { everyMs, startMs: Date.now() + everyMs };
  const { evaluate } = compileStoredExpression(change.catalog, table, start, 'DEFAULT', {
    name: 'START',
    type: TIMESTAMPTZ,
  });
  const micros = evaluate(change.execution, []);
  if (micros === null) throw new SqlError('22004', 'START cannot be NULL', { position: start.position });
  return { everyMs, startMs: Number(micros) / 1000 };
}

export function criteriaOf(
  change: CatalogChange,
  table: TableDefinition,
  clause: CriteriaEvictionClause,
): TableDefinition['criteria'] {
  compileStoredExpression(change.catalog, table, clause.predicate, 'EVICTION BY CRITERIA');
  return {
    sql: printExpression(clause.predicate),
    schedule: clause.frequency && scheduleOf(change, table, clause.frequency),
  };
}

/** The clause by which a table loses rows that no one deleted, if it has one. */
export function lossOf({ eviction, expiry, criteria }: TableDefinition): string | undefined {
  if (eviction?.action === 'destroy') return 'EVICTACTION DESTROY';
  return expiry !== undefined ? 'EXPIRE' : criteria !== undefined ? 'EVICTION BY CRITERIA' : undefined;
}
