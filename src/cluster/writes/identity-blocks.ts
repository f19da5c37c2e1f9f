import type { Table } from '../../engine/catalog/relation.js';
import type { SharedIdentities } from '../../engine/cluster/cluster-host.js';
import type { Task } from '../../engine/execution/task.js';
import { toInt64 } from '../../sql/types/value.js';
import type { TableStore } from '../../storage/table/table-store.js';
import { notServingIfEtcd } from '../cluster-errors.js';
import type { Membership } from '../membership/membership.js';

/** A block that lasts less than this is followed by one twice its size. So values have gaps only where they are used fast. */
const QUICK_MS = 250;
const MAX_BLOCK_VALUES = 4096;

/** What this member may number one column with: counts of used values up to `limit`. */
interface Block {
  readonly position: number;
  limit: bigint;
  size: number;
  takenMs: number;
  renewal: Promise<void> | null;
}

/** etcd counts the values that each identity column has handed out, and members take them from there in blocks. */
export class IdentityBlocks implements SharedIdentities {
  private readonly blocks = new WeakMap<TableStore, Map<number, Block>>();

  constructor(private readonly membership: Membership) {}

  *reserve(table: Table, count: number): Task {
    const isShort = (block: Block): boolean => usedOf(table, block) + BigInt(count) > block.limit;
    for (let block = this.blocksOf(table).find(isShort); block; block = this.blocksOf(table).find(isShort)) {
      if (block.renewal === null) {
        const isQuick = performance.now() - block.takenMs < QUICK_MS;
        block.size = Math.max(count, isQuick ? Math.min(2 * block.size, MAX_BLOCK_VALUES) : 0);
      }
      yield this.renew(table, block, block.size);
    }
  }

  *level(table: Table): Task {
    for (const block of this.blocksOf(table)) {
      if (block.renewal !== null) yield block.renewal;
      yield this.renew(table, block, 0);
    }
  }

  *passOn(table: Table): Task {
    for (const block of this.blocksOf(table))
      while (usedOf(table, block) > block.limit) yield this.renew(table, block, 0);
  }

  private blocksOf({ definition, store }: Table): Block[] {
    const blocks = this.blocks.get(store) ?? new Map<number, Block>();
    this.blocks.set(store, blocks);
    return definition.columns.flatMap(({ identity }, position) => {
      if (identity === undefined) return [];
      const block = blocks.get(position) ?? {
        position,
        limit: 0n,
        size: 0,
        takenMs: Number.NEGATIVE_INFINITY,
        renewal: null,
      };
      blocks.set(position, block);
      return [block];
    });
  }

  /** Shares the renewal that is under way, if there is one. */
  private renew(table: Table, block: Block, size: number): Promise<void> {
    block.renewal ??= this.take(table, block, size)
      .catch((error: unknown) => {
        throw notServingIfEtcd(error);
      })
      .finally(() => {
        block.renewal = null;
      });
    return block.renewal;
  }

  private async take(table: Table, block: Block, size: number): Promise<void> {
    const { etcd, keys } = this.membership;
    const key = `${keys.identities}${table.store.id}/${block.position}`;
    for (let entry = await etcd.get(key); ; ) {
      const shared = entry === null ? 0n : BigInt(entry.value.toString());
      const used = usedOf(table, block);
      // If no other member has taken a block since this one's, the rest of it is kept.
      const start = shared === block.limit || used > shared ? used : shared;
      const limit = start + BigInt(size) > shared ? start + BigInt(size) : shared;
      const { succeeded, entries } = await etcd.transact(
        [{ key, modRevision: entry?.modRevision ?? 0 }],
        [{ put: key, value: String(limit) }],
        [{ get: key }],
      );
      if (succeeded) {
        if (usedOf(table, block) < start) table.store.counters.identities.set(block.position, toInt64(start));
        Object.assign(block, { limit, takenMs: performance.now() });
        return;
      }
      entry = entries[0] ?? null;
    }
  }
}

function usedOf({ store }: Table, { position }: Block): bigint {
  return BigInt(store.counters.identities.get(position) ?? 0);
}
