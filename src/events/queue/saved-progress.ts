import { WriteBatch } from '../../storage/disk/write-batch.js';
import type { QueueFile } from './queue-file.js';

/** Acknowledgements within this time share a flush. A crash repeats the events of at most about this long. */
const SAVE_DELAY_MS = 100;
/** Few enough keys that reading them does not hold up other work. */
const REMOVAL_STEP = 2000;

/** Keeps a persistent queue's file in step with its delivery, in the background, and removes what is acknowledged. */
export class SavedProgress {
  private position: number;
  /** The blocks up to here are gone. */
  private removedEnd = 0;
  private lastSave: Promise<void> = Promise.resolve();
  private timer: NodeJS.Timeout | undefined;
  private isClosed = false;

  constructor(private readonly file: QueueFile) {
    this.position = file.acknowledged;
  }

  acknowledge(position: number): void {
    this.position = position;
    this.saveSoon();
  }

  /** Resolves once the file says that events before this position may have reached the listener. */
  async markOffered(position: number): Promise<void> {
    const batch = new WriteBatch();
    // Or a crash could repeat events that are acknowledged but not yet saved, and not mark them.
    this.file.putAcknowledged(batch, this.position);
    this.file.putOffered(batch, position);
    await this.write(batch);
  }

  /** Resolves once the acknowledgements so far are on disk, or that has failed and will be tried again. */
  save(): Promise<void> {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.lastSave = this.lastSave.then(() => this.saveAndRemove()).catch(() => this.saveSoon());
    return this.lastSave;
  }

  /** Nothing is read or written after this. */
  close(): void {
    this.isClosed = true;
    clearTimeout(this.timer);
  }

  private saveSoon(): void {
    if (!this.isClosed) this.timer ??= setTimeout(() => void this.save(), SAVE_DELAY_MS);
  }

  private async saveAndRemove(): Promise<void> {
    const { file, position } = this;
    if (position === this.removedEnd) return;
    // A block can be delivered before it has reached the file, and would then be missed below.
    if (!this.isClosed) await file.disk.writer.readable();
    for (let count = REMOVAL_STEP; count === REMOVAL_STEP && !this.isClosed; ) {
      const batch = new WriteBatch();
      file.putAcknowledged(batch, position);
      count = file.removeBlocks(batch, this.removedEnd, position, REMOVAL_STEP);
      await this.write(batch);
      // The next step must not find the same blocks.
      if (!this.isClosed) await file.disk.writer.readable();
    }
    this.removedEnd = position;
  }

  /** These writes are let into a full store, since they are what empties it. */
  private async write(batch: WriteBatch): Promise<void> {
    if (!this.isClosed) await this.file.disk.writer.write(batch.out.written());
  }
}
