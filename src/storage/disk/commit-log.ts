import type { SqlError } from '../../sql/sql-error.js';
import { ByteWriter } from './byte-writer.js';
import { type DiskFailure, diskError } from './disk-error.js';
import type { DiskStore } from './disk-store.js';
import { APPLIED_RECORD, reachedRecord, recordKey } from './store-records.js';
import { RAISE, WriteBatch } from './write-batch.js';

/** One store's share of a commit. */
export interface CommitPart {
  readonly disk: DiskStore;
  readonly batch: WriteBatch;
}

export interface CommitOutcome {
  /** The commit is now sure to last, or has failed and left no trace. */
  decided(error: SqlError | null): void;
  /** A store has flushed its part, which is readable if it `isReadBack`. This comes after `decided`. */
  written(disk: DiskStore): void;
}

const RECORD_PREFIX = 'commit/';
const APPLIED_KEY = recordKey(APPLIED_RECORD);

function keyOf(sequence: number): Buffer {
  return recordKey(RECORD_PREFIX + String(sequence).padStart(16, '0'));
}

function writeNow(disk: DiskStore, batches: Uint8Array): void {
  try {
    disk.data.write(batches);
  } catch (error) {
    throw diskError(disk.name, error as DiskFailure);
  }
}

/**
 * Makes a commit atomic over several stores. The default store takes its own part together with a record of
 * the other parts, and that write decides the commit. The other stores are then owed their parts, and the
 * record is removed once they have them. After a crash, `replay` gives each store the parts that it lacks.
 */
export class CommitLog {
  private lastSequence = 0;

  constructor(private readonly main: DiskStore) {}

  /** At start-up, before any other write. Parts for stores that have been dropped are discarded. */
  replay(stores: readonly DiskStore[]): void {
    const records = Array.from(this.main.records(RECORD_PREFIX), ({ key, value }) => ({
      key,
      bytes: Buffer.from(value),
    }));
    const removals = new WriteBatch();
    for (const { key, bytes } of records) {
      const sequence = bytes.readDoubleBE(0);
      for (let at = 8; at < bytes.length; ) {
        const disk = stores.find(({ mark }) => mark.storeId === bytes.readUInt32BE(at));
        const start = at + 8;
        at = start + bytes.readUInt32BE(at + 4);
        if (disk !== undefined && disk.data.counter(APPLIED_KEY) < sequence) writeNow(disk, bytes.subarray(start, at));
      }
      removals.set(key, null);
    }
    if (records.length > 0) writeNow(this.main, removals.out.written());
    this.lastSequence = this.main.data.counter(APPLIED_KEY);
  }

  /** The caller must hold the locks of the rows that it writes until the commit is decided. */
  commit(parts: readonly CommitPart[], outcome: CommitOutcome): void {
    // A part must not be replayed onto a store that has lost the delayed writes that came before it. And a store
    // that is stuck refuses the commit here, so that what it is owed does not pile up.
    const behind = parts.filter(
      ({ disk }) => disk !== this.main && (disk.writer.delayedCount > 0 || disk.writer.failure !== null),
    );
    if (behind.length === 0) {
      this.writeRecord(parts, outcome);
      return;
    }
    Promise.all(behind.map(({ disk }) => disk.writer.write())).then(
      () => this.writeRecord(parts, outcome),
      (error: SqlError) => outcome.decided(error),
    );
  }

  private writeRecord(parts: readonly CommitPart[], outcome: CommitOutcome): void {
    const { main } = this;
    const sequence = ++this.lastSequence;
    const others = parts.filter(({ disk }) => disk !== main);
    const record = new ByteWriter(256);
    record.float64(sequence);
    for (const { disk, batch } of others) {
      batch.count(RAISE, APPLIED_KEY, sequence);
      record.int32(disk.mark.storeId);
      record.int32(batch.sizeBytes);
      record.raw(batch.out.written());
    }
    const own = parts.find(({ disk }) => disk === main)?.batch ?? new WriteBatch();
    own.set(keyOf(sequence), record.written());
    own.count(RAISE, APPLIED_KEY, sequence);

    let remaining = others.length;
    const partWritten = (disk: DiskStore): void => {
      outcome.written(disk);
      if (--remaining > 0) return;
      const removal = new WriteBatch();
      removal.set(keyOf(sequence), null);
      for (const other of others) removal.count(RAISE, recordKey(reachedRecord(other.disk.mark.storeId)), sequence);
      // If this is lost, the next start removes the record.
      main.writer.submit({ bytes: removal.out.written(), canWait: true, settle: () => {} });
    };
    main.writer.submit({
      bytes: own.out.written(),
      isReadBack: own.isReadBack,
      settle: (error) => {
        if (error === null) {
          for (const { disk, batch } of others) {
            const { isReadBack } = batch;
            disk.writer.submit({
              bytes: batch.out.written(),
              isReadBack,
              isOwed: true,
              settle: () => partWritten(disk),
            });
          }
        }
        outcome.decided(error);
        if (error === null) outcome.written(main);
      },
    });
  }
}
