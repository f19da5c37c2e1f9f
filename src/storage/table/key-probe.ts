import type { Value } from '../../sql/types/value.js';
import { canHold, spanOf } from '../indexes/key-range.js';
import type { OrderedIndex } from '../indexes/ordered-index.js';
import { NONE } from '../rows/row-store.js';
import type { VersionOwner } from '../versions/version.js';
import type { Expiry } from './expiry.js';
import type { Overflow } from './overflow.js';
import type { ResidentRows } from './resident-rows.js';
import type { RowVersions } from './row-versions.js';

/** A slot; NONE; or the transaction whose end will decide it. */
export type ProbeResult<Owner extends VersionOwner> = number | Owner;

/**
 * Finds the row that has a key now, whatever any snapshot sees. Constraints and writes go by this.
 * A cold row that has the key is brought back. An expired row has no key, and nor has a spare copy.
 */
export class KeyProbe {
  constructor(
    private readonly tableId: number,
    private readonly resident: ResidentRows,
    private readonly versions: RowVersions,
    private readonly overflow: Overflow | null,
    private readonly expiry: Expiry | null,
  ) {}

  /** The slot of the row with this primary key or row id, even if that row is deleted or uncommitted. */
  locate(key: readonly Value[]): number {
    const slot = this.resident.find(key);
    if (slot !== NONE || this.overflow === null) return slot;
    const cold = this.overflow.readCold(key);
    return cold === undefined ? NONE : this.overflow.bringBack(cold);
  }

  hasExpired(slot: number): boolean {
    return this.expiry !== null && this.expiry.deadlineOfSlot(slot) <= Date.now();
  }

  /** A row, other than the one in `except`, whose first columns in the index equal `key`. */
  find<Owner extends VersionOwner>(
    index: OrderedIndex,
    key: readonly Value[],
    asker: Owner,
    except: number = NONE,
  ): ProbeResult<Owner> {
    const { order } = index;
    if (index.id === this.tableId && key.length === order.parts.length) {
      for (let part = 0; part < key.length; part++) if (!canHold(order.columns[part], key[part])) return NONE;
      const slot = this.locate(key);
      return slot === NONE || slot === except ? NONE : this.judge(index, slot, key, asker);
    }
    const span = spanOf(order, { equal: key });
    if (span === null) return NONE;
    let result: ProbeResult<Owner> = NONE;
    index.tree.walk(span, false, (entry) => {
      const slot = this.versions.homeOf(entry);
      if (slot !== except) result = this.judge(index, slot, key, asker);
      return result === NONE;
    });
    if (result !== NONE || this.overflow === null || this.overflow.coldRows === 0) return result;
    for (const stored of this.overflow.image.rowsIn(index, span, false)) {
      if (this.expiry !== null && this.expiry.deadlineOfRow(stored.row) <= Date.now()) continue;
      if (!this.versions.counts.isOwnRow(stored.row)) continue;
      if (order.compareKeys(order.keyOfRow(stored.row), key) === 0 && this.overflow.isCold(stored.row)) {
        return this.overflow.bringBack(stored);
      }
    }
    return NONE;
  }

  private counts(slot: number): boolean {
    return !this.hasExpired(slot) && this.versions.counts.isOwn(slot);
  }

  /** Another transaction's change matters only if the row has the key in some of its outcomes and not in others. */
  private judge<Owner extends VersionOwner>(
    { order }: OrderedIndex,
    slot: number,
    key: readonly Value[],
    asker: Owner,
  ): ProbeResult<Owner> {
    const hasKey = !this.versions.isDeleted(slot) && this.counts(slot) && order.compareSlot(slot, key) === 0;
    let image = slot;
    for (let version = this.versions.versionOf(slot); version !== null; version = version.older) {
      if (version.owner === null || version.owner === asker) break;
      if (version.kind === 'lock') continue;
      if (version.before !== NONE) image = version.before;
      if ((version.kind !== 'insert' && this.counts(image) && order.compareSlot(image, key) === 0) !== hasKey)
        return version.owner as Owner;
    }
    return hasKey ? slot : NONE;
  }
}
