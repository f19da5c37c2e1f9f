import type { ArchiveSettings } from '../../engine/archives/archive-contract.js';
import { rowBytes } from '../../engine/memory/row-bytes.js';
import { ParquetEncoder } from '../../formats/parquet/parquet-encoder.js';
import type { Row } from '../../sql/types/value.js';
import type { EventShape } from '../queue/event-shape.js';
import { CHANGE_COLUMNS } from './change-rows.js';
import { type ChangePlace, fileName } from './file-names.js';
import type { Draft } from './places/archive-folder.js';

/** A row group is held on the heap while it is written, and again whenever one of its keys is read. */
const MAX_GROUP_BYTES = 8 * 1024 * 1024;
const MAX_GROUP_ROWS = 16_384;
/** A file passes its size by at most one row group, so a small file has small groups. */
const MIN_GROUPS_PER_FILE = 4;

/** The file that a table's changes are going into. All have one shape. */
export class OpenFile {
  readonly openedAtMs = performance.now();
  private readonly encoder: ParquetEncoder;
  private readonly groupBytes: number;
  private rows: Row[] = [];
  private heldBytes = 0;
  private writtenBytes = 0;

  constructor(
    private readonly draft: Draft,
    readonly shape: EventShape,
    private readonly settings: ArchiveSettings,
  ) {
    this.encoder = new ParquetEncoder([...shape.columns, ...CHANGE_COLUMNS]);
    this.groupBytes = Math.min(MAX_GROUP_BYTES, settings.batchBytes, settings.maxFileBytes / MIN_GROUPS_PER_FILE);
  }

  get isFull(): boolean {
    return this.writtenBytes >= this.settings.maxFileBytes;
  }

  /** Returns whether `writeGroup` is due. */
  add(rows: readonly Row[]): boolean {
    for (const row of rows) {
      this.rows.push(row);
      this.heldBytes += rowBytes(row);
    }
    return this.heldBytes >= this.groupBytes || this.rows.length >= MAX_GROUP_ROWS;
  }

  async writeGroup(): Promise<void> {
    if (this.rows.length === 0) return;
    const bytes = this.encoder.rowGroup(this.rows);
    this.rows = [];
    this.heldBytes = 0;
    this.writtenBytes += bytes.length;
    await this.draft.append(bytes);
  }

  async publish(lastChange: ChangePlace): Promise<void> {
    await this.writeGroup();
    await this.draft.append(this.encoder.footer());
    await this.draft.publish(fileName(this.settings.series, lastChange));
  }
}
