// Which plans can run where their rows are.
import type { Table } from '../../catalog/relation.js';
import type { SortKey } from '../logical/logical-node.js';
import type { Scalar } from '../logical/scalar.js';
import { hasCopiesOf, isOnEveryMember } from './placement.js';
import type { RowKey } from './row-key.js';

/** How a plan can run away from the coordinator. */
export interface Spread {
  /**
   * `anywhere`: it gives the same whole result on each member that has its replicated tables.
   * `split`: each member runs it over its own buckets, and the result is all their rows together.
   * `pinned`: only the member with the one bucket that the keys name may run it, since others would make rows up.
   */
  readonly kind: 'anywhere' | 'split' | 'pinned';
  /** The table whose buckets those are; none for `anywhere`. */
  readonly home: Table | undefined;
  readonly keys: readonly RowKey[];
  readonly tables: readonly Table[];
  /** Expressions whose values the coordinator supplies. */
  readonly hoisted: readonly Scalar[];
  /** An order that each member's rows come in, and that the plan's reader may rely on. */
  readonly order: readonly SortKey[] | undefined;
  /** It builds a hash table that is meant to serve many runs, which a fragment would build at each call. */
  readonly buildsTable: boolean;
}

export const ANYWHERE: Spread = {
  kind: 'anywhere',
  home: undefined,
  keys: [],
  tables: [],
  hoisted: [],
  order: undefined,
  buildsTable: false,
};

/** `spread` with the needs of another plan that runs within it. Null if its members may lack a table. */
export function including(spread: Spread, inner: Spread): Spread | null {
  const tables = [...new Set([...spread.tables, ...inner.tables])];
  const homes = spread.home ? [spread.home] : tables;
  if (!tables.every(isOnEveryMember) && !homes.some((home) => hasCopiesOf(home, tables))) return null;
  const hoisted = [...new Set([...spread.hoisted, ...inner.hoisted])];
  return { ...spread, tables, hoisted, buildsTable: spread.buildsTable || inner.buildsTable };
}

/** Whether the coordinator has all that the plan reads. */
export function isLocal({ kind, tables }: Spread): boolean {
  return kind === 'anywhere' && tables.every(isOnEveryMember);
}
