import type { MemoryAccount } from '../memory/memory-account.js';
import { FREE, KIND_MASK, SHADOW } from '../rows/row-state.js';
import type { RowStore } from '../rows/row-store.js';
import { VERSION_BYTES, type Version } from '../versions/version.js';

/** One table's versions by number. A slot's version column holds such a number, or 0. */
export class VersionTable {
  private byId: (Version | undefined)[] = [undefined];
  private freeIds: number[] = [];
  private readonly versionAt: number;

  constructor(
    private readonly rows: RowStore,
    private readonly memory: MemoryAccount,
  ) {
    this.versionAt = rows.layout.versionAt;
  }

  /** For a row, its newest version. For a shadow, the version that owns it. */
  at(slot: number): Version | null {
    return this.byId[this.rows.word(this.versionAt, slot)] ?? null;
  }

  point(slot: number, version: Version | null): void {
    this.rows.setWord(this.versionAt, slot, version === null ? 0 : version.id);
  }

  add(version: Version): Version {
    version.id = this.freeIds.pop() ?? this.byId.length;
    this.byId[version.id] = version;
    this.memory.charge(sizeOf(version));
    return version;
  }

  remove(version: Version): void {
    this.memory.charge(-sizeOf(version));
    this.byId[version.id] = undefined;
    this.freeIds.push(version.id);
    if (this.freeIds.length > 4096 && this.freeIds.length === this.byId.length - 1) {
      this.byId = [undefined];
      this.freeIds = [];
    }
  }

  /** Visits a version's row, or those of its run that still share it. */
  forEachSlot(version: Version, visit: (slot: number) => void): void {
    const { run } = version;
    if (run === null) {
      visit(version.slot);
      return;
    }
    for (let i = 0; i < run.count; i++) {
      const slot = run.slots[i];
      const kind = this.rows.state(slot) & KIND_MASK;
      if (kind !== FREE && kind !== SHADOW && this.rows.word(this.versionAt, slot) === version.id) visit(slot);
    }
  }

  all(): Version[] {
    return this.byId.filter((version) => version !== undefined);
  }
}

function sizeOf({ run }: Version): number {
  return VERSION_BYTES + (run === null ? 0 : run.slots.byteLength);
}
