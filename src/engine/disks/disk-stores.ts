import { randomUUID } from 'node:crypto';
import { SqlError } from '../../sql/sql-error.js';
import { CommitLog } from '../../storage/disk/commit-log.js';
import { createStore, removeStore } from '../../storage/disk/create-store.js';
import { diskErrorCode } from '../../storage/disk/disk-error.js';
import { DiskStore, type StoreLimits } from '../../storage/disk/disk-store.js';
import { readMark, refusedStore, type StoreMark } from '../../storage/disk/store-format.js';
import type { StorageContext } from '../../storage/table/table-store.js';
import type { DiskStoreDefinition } from '../catalog/definitions.js';
import { checkBeforeOpening, findStores } from './find-stores.js';
import { DEFAULT_STORE_NAME, defaultStoreFolder, storeFolder } from './store-folders.js';
import { removeStrayStores } from './stray-stores.js';

const DEFAULT_DELAY_MS = 1000;

type Owner = Pick<StorageContext, 'memory' | 'tables'> & { readonly budgetBytes: number };

function limitsOf({ budgetBytes }: Owner, definition?: DiskStoreDefinition): StoreLimits {
  return {
    budgetBytes,
    maxBytes: definition?.maxBytes ?? Number.POSITIVE_INFINITY,
    maxDelayMs: definition?.timeIntervalMs ?? DEFAULT_DELAY_MS,
    maxDelayed: definition?.queueSize || Number.POSITIVE_INFINITY,
  };
}

/** A server's open disk stores: the default one, which has the catalog, and those that CREATE DISKSTORE made. */
export class DiskStores {
  readonly commitLog: CommitLog;
  private readonly named = new Map<number, DiskStore>();
  private readonly dropped = new Set<DiskStore>();
  private readonly removals = new Set<Promise<void>>();
  private isHeld = false;

  private constructor(
    private readonly serverDir: string,
    readonly main: DiskStore,
    private readonly owner: Owner,
  ) {
    this.commitLog = new CommitLog(main);
  }

  /** Checks every store, and only then opens the default one. It makes that first if the folder has none. */
  static async open(serverDir: string, owner: Owner): Promise<DiskStores> {
    const dir = defaultStoreFolder(serverDir);
    const found = findStores(serverDir);
    checkBeforeOpening(found);
    const mark = found[0]?.mark ?? { serverId: randomUUID(), storeId: 0, name: DEFAULT_STORE_NAME };
    if (found.length === 0) await createStore(dir, mark);
    return new DiskStores(serverDir, new DiskStore(dir, mark, limitsOf(owner), owner.memory), owner);
  }

  get all(): DiskStore[] {
    return [this.main, ...this.named.values()];
  }

  /** The default store if there is no definition. */
  get(definition: DiskStoreDefinition | undefined): DiskStore {
    return definition === undefined ? this.main : (this.named.get(definition.id) as DiskStore);
  }

  /** At start-up. It completes the commits that a crash interrupted. */
  openNamed(definitions: readonly DiskStoreDefinition[]): void {
    for (const definition of definitions) this.attach(definition);
    this.commitLog.replay([...this.named.values()]);
    removeStrayStores(this.serverDir, this.main, new Set(this.named.keys()));
  }

  async create(definition: DiskStoreDefinition, isMember: boolean): Promise<void> {
    const { name } = definition;
    const dir = storeFolder(this.serverDir, definition, this.main.mark.serverId, isMember);
    try {
      const found = readMark(dir, name);
      if (found !== null && found.serverId !== this.main.mark.serverId)
        throw refusedStore(name, dir, 'belongs to another server');
      // No committed store has this id, so this one is left from a CREATE that a crash cut short.
      if (found !== null) removeStore(dir);
      await createStore(dir, this.markOf(definition));
      this.attach(definition);
    } catch (error) {
      if (error instanceof SqlError) throw error;
      throw new SqlError(
        diskErrorCode(error as Error),
        `could not create disk store "${name}" in ${dir}: ${(error as Error).message}`,
      );
    }
  }

  /** Its files are removed once no table is open on it. */
  drop({ id }: DiskStoreDefinition): void {
    const disk = this.named.get(id);
    if (disk === undefined) return;
    this.named.delete(id);
    this.dropped.add(disk);
    this.removeDropped();
  }

  /** Keeps every store open, even if it is dropped, until the result is called. Null if they are held already. */
  hold(): (() => void) | null {
    if (this.isHeld) return null;
    this.isHeld = true;
    return () => {
      this.isHeld = false;
      this.removeDropped();
    };
  }

  removeDropped(): void {
    if (this.isHeld) return;
    for (const disk of this.dropped) {
      if ([...this.owner.tables].some(({ image }) => image?.disk === disk)) continue;
      this.dropped.delete(disk);
      // Writes that it could not take no longer matter, and a folder that cannot be removed does no harm.
      const removal = disk
        .close()
        .finally(() => removeStore(disk.dir))
        .catch(() => {})
        .finally(() => this.removals.delete(removal));
      this.removals.add(removal);
    }
  }

  /** Lets every queued write finish, or fail. */
  async drain(): Promise<void> {
    const writers = (): DiskStore['writer'][] => [...this.all, ...this.dropped].map(({ writer }) => writer);
    // A commit over several stores goes from the others to the default one, and back.
    do await Promise.all(writers().map((writer) => writer.drain()));
    while (writers().some(({ queuedBytes, failure }) => queuedBytes > 0 && failure === null));
  }

  /** Rejects, once all are closed, if committed writes could not be flushed. */
  async close(): Promise<void> {
    this.removeDropped();
    await Promise.all(this.removals);
    const others = await Promise.allSettled(Array.from(this.named.values(), (disk) => disk.close()));
    await this.main.close();
    for (const outcome of others) if (outcome.status === 'rejected') throw outcome.reason;
  }

  private markOf({ id, name }: DiskStoreDefinition): StoreMark {
    return { serverId: this.main.mark.serverId, storeId: id, name };
  }

  private attach(definition: DiskStoreDefinition): void {
    const dir = storeFolder(this.serverDir, definition, this.main.mark.serverId);
    this.named.set(
      definition.id,
      new DiskStore(dir, this.markOf(definition), limitsOf(this.owner, definition), this.owner.memory),
    );
  }
}
