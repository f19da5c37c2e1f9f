import type { ArchiveSettings } from '../../engine/archives/archive-contract.js';
import { fromExternal } from '../../sql/types/external-value.js';
import { UTC_CONTEXT } from '../../sql/types/utc-context.js';
import type { Row } from '../../sql/types/value.js';
import type { ListenerRow } from '../async-event-listener.js';
import type { BuiltInContext, BuiltInListener, DescribedEvent } from '../built-in-listener.js';
import type { EventShape } from '../queue/event-shape.js';
import { changeRows } from './change-rows.js';
import { type ChangePlace, isAfter, isDraftName, lastChangeIn, newDraftName } from './file-names.js';
import { OpenFile } from './open-file.js';
import type { ArchiveFolder } from './places/archive-folder.js';
import { openFolder } from './places/open-folder.js';

const AGE_CHECK_INTERVAL_MS = 100;

function valuesOf({ columns }: EventShape, row: ListenerRow | null): Row | null {
  return row && columns.map(({ name, type }) => fromExternal(row[name], type, UTC_CONTEXT));
}

/**
 * Writes one table's changes to its series of files, each change once. A change leaves the queue only when its file
 * is whole, and one that comes again is known by the files' names. Any failure ends the thread: the next one starts
 * from the folder's listing, as after a crash, so there is one way to recover.
 */
export default class ArchiveWriter implements BuiltInListener {
  readonly defersAcknowledgement = true;
  private settings!: ArchiveSettings;
  private context!: BuiltInContext;
  private folder!: ArchiveFolder;
  private file: OpenFile | null = null;
  /** The newest change in a file, be it whole or open. */
  private lastChange: ChangePlace = { stamp: 0, ordinal: 0 };
  private work: Promise<void> = Promise.resolve();

  checkParams(): void {
    throw new Error('it serves HDFS stores; use CREATE HDFSSTORE');
  }

  async init(params: string, context: BuiltInContext): Promise<void> {
    this.settings = JSON.parse(params);
    this.context = context;
    const { location, series } = this.settings;
    const folder = openFolder(location);
    this.folder = folder;
    await folder.create();
    // Drafts go before the listing that counts, so that a rename still on its way from an earlier thread fails.
    for (const { name } of await folder.list()) if (isDraftName(series, name)) await folder.remove(name);
    for (const { name } of await folder.list()) {
      const place = lastChangeIn(series, name);
      if (place !== undefined && isAfter(place, this.lastChange)) this.lastChange = place;
    }
    setInterval(() => {
      if (this.isFileOld()) void this.inTurn(async () => (this.isFileOld() ? this.roll() : undefined));
    }, AGE_CHECK_INTERVAL_MS);
  }

  async processEvents(events: DescribedEvent[]): Promise<boolean> {
    await this.inTurn(async () => {
      for (const event of events) {
        if (!isAfter(event, this.lastChange)) continue;
        const { shape, oldRow, newRow } = event;
        const file = this.file?.shape === shape ? this.file : await this.openFile(shape);
        this.lastChange = event;
        if (!file.add(changeRows(shape, valuesOf(shape, oldRow), valuesOf(shape, newRow), event))) continue;
        await file.writeGroup();
        if (file.isFull) await this.roll();
      }
      if (this.isFileOld()) await this.roll();
      if (this.file === null) this.context.acknowledge();
    });
    return true;
  }

  flush(): Promise<void> {
    return this.inTurn(() => this.roll());
  }

  private isFileOld(): boolean {
    return this.file !== null && performance.now() - this.file.openedAtMs >= this.settings.maxFileAgeMs;
  }

  private async openFile(shape: EventShape): Promise<OpenFile> {
    await this.roll();
    this.file = new OpenFile(await this.folder.draft(newDraftName(this.settings.series)), shape, this.settings);
    return this.file;
  }

  private async roll(): Promise<void> {
    const { file } = this;
    this.file = null;
    await file?.publish(this.lastChange);
    this.context.acknowledge('earlier batches');
  }

  /** Runs steps one at a time. If one fails, it and all later ones never settle. */
  private inTurn(step: () => Promise<void>): Promise<void> {
    this.work = this.work.then(step).catch(
      (error: unknown) =>
        new Promise(() =>
          process.nextTick(() => {
            throw error;
          }),
        ),
    );
    return this.work;
  }
}
