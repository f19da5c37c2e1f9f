import type { ListenerDefinition } from '../../engine/catalog/definitions.js';
import type { ChangeRecord, CommitWrites, Reservation } from '../../engine/transactions/change-record.js';
import { checkPartSize } from '../../engine/transactions/commit-contents.js';
import type { Effect } from '../../engine/transactions/transaction.js';
import type { DiskStore } from '../../storage/disk/disk-store.js';
import { ChangeQueue, type Extent } from './change-queue.js';
import { encodeChanges } from './encode-changes.js';
import { firstStamp } from './event-block.js';
import { ShapeTable } from './event-shape.js';
import { LAST_POSITION, QueueFile } from './queue-file.js';
import { SavedProgress } from './saved-progress.js';

/**
 * One listener's events, from the commit that makes them to their acknowledgement. A persistent queue puts them
 * in the commit's own writes, and reads back at start-up those that were not acknowledged.
 */
export class ListenerQueue {
  readonly events: ChangeQueue;
  readonly shapes: ShapeTable;
  /** The listener may have seen every event before this one. */
  seenEnd = 0;
  /** See `DeliveryTerms`. */
  permit: SharedArrayBuffer | undefined;
  protected saved: Pick<SavedProgress, 'acknowledge' | 'markOffered' | 'save' | 'close'> | null = null;
  private readonly file: QueueFile;
  /** How many of the shapes a commit has stored. */
  private storedShapeCount = 0;
  /** The file says, or will once `marking` is done, that events before this one may have been offered. */
  private markedEnd = 0;
  private marking: Promise<void> | undefined;
  private openReservations = 0;
  private isDropped = false;

  constructor(
    private readonly definition: ListenerDefinition,
    readonly disk: DiskStore,
    maxMemoryBytes: () => number,
  ) {
    this.file = new QueueFile(disk, definition.id, definition.persistence !== undefined);
    this.events = new ChangeQueue(this.file, maxMemoryBytes);
    this.shapes = new ShapeTable(this.file.isPersistent ? this.file.shapes() : []);
    if (!this.file.isPersistent) return;
    this.saved = new SavedProgress(this.file);
    this.storedShapeCount = this.shapes.all.length;
    this.recover();
  }

  /** How long ago the oldest event was committed; 0 if there is none, or if it cannot be read now. */
  get lagMs(): number {
    try {
      const oldest = this.events.eventCount > 0 ? this.events.read(this.events.headEvent) : null;
      return oldest === null ? 0 : Math.max(0, Date.now() - Math.floor(firstStamp(oldest.bytes) / 1000));
    } catch {
      // Delivery meets the same failure, and reports it.
      return 0;
    }
  }

  /** Throws, having taken nothing, if the disk store cannot hold the events. */
  reserve(record: ChangeRecord): Reservation {
    const extents: Extent[] = [];
    try {
      this.stage(record, extents);
    } catch (error) {
      this.events.unstage(extents);
      throw error;
    }
    const shapeCount = this.shapes.all.length;
    // The file has the events in the order of their reserving, so that must be the order of their commits too.
    const mustWaitItsTurn = this.file.isPersistent && this.openReservations > 0;
    this.openReservations++;
    return {
      mustWaitItsTurn,
      abandon: (): void => {
        this.openReservations--;
        this.events.unstage(extents);
      },
      publish: (): void => {
        this.openReservations--;
        this.storedShapeCount = shapeCount;
        for (const extent of extents) this.events.append(extent);
      },
    };
  }

  /** Lets go of every event before `endEvent`. */
  acknowledge(endEvent: number): void {
    if (endEvent <= this.events.headEvent || this.isDropped) return;
    this.saved?.acknowledge(this.positionAfter(endEvent));
    this.events.release(endEvent);
  }

  /** Makes a commit carry the acknowledgement to the disk. `acknowledge` follows if it succeeds. */
  writeAcknowledgement(writes: CommitWrites, endEvent: number): void {
    if (!this.file.isPersistent || endEvent <= this.events.headEvent || this.isDropped) return;
    this.file.putAcknowledged(writes.batchFor(this.disk), this.positionAfter(endEvent));
  }

  /** What takes the place of `writeAcknowledgement` in a cluster. */
  shareAcknowledgement(_endEvent: number): Effect['share'] {
    return undefined;
  }

  /**
   * Whether each batch's end is saved before it is offered. A conflated batch must come again exactly as it was,
   * also after a crash, or its events would have other ids.
   */
  get marksEachBatch(): boolean {
    return this.saved !== null && this.definition.conflates === true;
  }

  /**
   * Call it, and wait if it returns a promise, before offering the events before `endEvent`. Unless it
   * `marksEachBatch`, one call covers all events, so after a crash all that are still queued count as seen.
   */
  markOffered(endEvent: number): Promise<void> | undefined {
    if (this.saved === null || endEvent <= this.markedEnd) return this.marking;
    this.markedEnd = this.marksEachBatch ? endEvent : Number.POSITIVE_INFINITY;
    const marking = this.saved
      .markOffered(this.marksEachBatch ? this.positionAfter(endEvent) : LAST_POSITION)
      .catch((error: unknown) => {
        this.markedEnd = 0;
        throw error;
      })
      .finally(() => {
        if (this.marking === marking) this.marking = undefined;
      });
    this.marking = marking;
    return marking;
  }

  /** Saves exactly how far delivery has come. If the disk fails, more events count as seen, which does no harm. */
  async endOffering(): Promise<void> {
    const { saved, seenEnd, events } = this;
    if (saved === null || this.markedEnd === 0) return;
    this.markedEnd = 0;
    const offered = seenEnd > events.headEvent ? this.positionAfter(seenEnd) : 0;
    await saved.markOffered(offered).catch(() => {});
  }

  /** Resolves once acknowledgements so far are on disk, if they can be written. */
  async save(): Promise<void> {
    await this.saved?.save();
  }

  /** Stops background writes. Commits may still add to the queue. */
  close(): void {
    this.saved?.close();
  }

  /** Gives the disk space back. Nothing may be read after this. */
  async drop(): Promise<void> {
    this.isDropped = true;
    this.close();
    const { id, isPersistent, nextPosition } = this.file;
    if (isPersistent || nextPosition > 0) await this.disk.erase(id, isPersistent);
  }

  protected positionAfter(endEvent: number): number {
    return this.events.positionAfter(endEvent);
  }

  private stage(record: ChangeRecord, extents: Extent[]): void {
    const { file, shapes, definition } = this;
    const batch = file.isPersistent ? record.writes.batchFor(this.disk) : null;
    for (const block of encodeChanges(record, definition.name, shapes)) {
      extents.push(this.events.stage(block, batch && file.putBlock(batch, block)));
      if (batch !== null) checkPartSize(batch);
    }
    if (batch === null) return;
    for (let id = this.storedShapeCount; id < shapes.all.length; id++) file.putShape(batch, shapes.all[id]);
    this.disk.admit(batch);
    record.writes.isSynchronous ||= definition.persistence === 'synchronous';
  }

  private recover(): void {
    const { file, events } = this;
    const { acknowledged, offered } = file;
    file.nextPosition = acknowledged;
    for (const { bytes, eventCount, position } of file.blocks(acknowledged, LAST_POSITION)) {
      if (offered > position) this.seenEnd = events.endEvent + Math.min(eventCount, offered - position);
      events.append({ bytes: null, position, sizeBytes: bytes.length, eventCount });
      file.nextPosition = position + eventCount;
    }
  }
}
