import { LRUCache } from 'lru-cache';
import { keyTexts } from '../../../engine/catalog/key-texts.js';
import { rowBytes } from '../../../engine/memory/row-bytes.js';
import { ParquetFile } from '../../../formats/parquet/parquet-file.js';
import type { Int64 } from '../../../sql/types/value.js';
import { CHANGE_COLUMNS } from '../change-rows.js';
import { lastChangeIn } from '../file-names.js';
import type { ArchiveFolder } from '../places/archive-folder.js';
import { ChangeList } from './change-list.js';
import { hashOfKey, KeyHashes } from './key-hashes.js';
import type { Layout, Sight, SoughtKey } from './messages.js';
import type { StampedChange } from './packed-changes.js';

const MAX_FOOTERS = 32;
const MAX_HASH_BYTES = 64 * 1024 * 1024;
const MAX_ROW_BYTES = 32 * 1024 * 1024;
/** What an entry of a cache costs beside its content. */
const ENTRY_BYTES = 512;

type KeyRange = readonly [Int64, Int64] | undefined;

interface KnownFile {
  readonly name: string;
  readonly sizeBytes: number;
  /** Of the key's first column, in each row group. Absent until the footer has been read. */
  ranges?: readonly KeyRange[];
}

function mayHold(range: KeyRange, { first }: SoughtKey): boolean {
  return range === undefined || first === null || (first >= range[0] && first <= range[1]);
}

/** The changes in a series' files. A file never changes once it has its name, so all that is read can be cached. */
export class FiledChanges {
  /** Newest first. */
  private files = new Map<string, KnownFile>();
  private readonly footers = new LRUCache<string, ParquetFile>({ max: MAX_FOOTERS });
  private readonly hashes = new LRUCache<string, KeyHashes>({ maxSize: MAX_HASH_BYTES });
  private readonly groups = new LRUCache<string, ChangeList>({ maxSize: MAX_ROW_BYTES });

  constructor(
    private readonly folder: ArchiveFolder,
    private readonly series: string,
  ) {}

  /** Newest first. */
  get names(): string[] {
    return [...this.files.keys()];
  }

  async relist(): Promise<void> {
    const entries = (await this.folder.list()).filter(({ name }) => lastChangeIn(this.series, name) !== undefined);
    entries.sort((a, b) => (a.name < b.name ? 1 : -1));
    this.files = new Map(entries.map((entry) => [entry.name, this.files.get(entry.name) ?? entry]));
  }

  /** The newest change of each key that has one. */
  async find(layout: Layout, keys: readonly SoughtKey[], sees: Sight): Promise<Map<string, StampedChange>> {
    const found = new Map<string, StampedChange>();
    let sought = keys.map((key) => ({ ...key, hash: hashOfKey(key.text) }));
    for (const file of this.files.values()) {
      if (sought.length === 0) break;
      file.ranges ??= await this.rangesOf(file.name, layout);
      for (let group = file.ranges.length - 1; group >= 0; group--) {
        const range = file.ranges[group];
        const inRange = sought.filter((key) => mayHold(range, key));
        if (inRange.length === 0) continue;
        const hashes = this.hashes.get(`${file.name}/${group}`) ?? (await this.readHashes(file.name, group, layout));
        const likely = inRange.filter(({ hash }) => hashes.has(hash));
        if (likely.length === 0) continue;
        const list = await this.group(file.name, group, layout);
        for (const { text } of likely) {
          const change = list.newest(text, sees);
          if (change !== undefined) found.set(text, change);
        }
        sought = sought.filter(({ text }) => !found.has(text));
      }
    }
    return found;
  }

  async groupCount(name: string): Promise<number> {
    return (await this.open(name)).groupCount;
  }

  async group(name: string, group: number, layout: Layout): Promise<ChangeList> {
    const id = `${name}/${group}/${layout.columns.length}`;
    let list = this.groups.get(id);
    if (list !== undefined) return list;
    list = new ChangeList(layout);
    let size = ENTRY_BYTES;
    for (const row of await (await this.open(name)).rows(group, [...layout.columns, ...CHANGE_COLUMNS])) {
      size += rowBytes(row);
      list.add(row);
    }
    this.groups.set(id, list, { size });
    return list;
  }

  private async rangesOf(name: string, { columns, keyColumns }: Layout): Promise<KeyRange[]> {
    const file = await this.open(name);
    return Array.from({ length: file.groupCount }, (_, group) => file.integerRange(group, columns[keyColumns[0]]));
  }

  private async readHashes(name: string, group: number, { columns, keyColumns }: Layout): Promise<KeyHashes> {
    const keys = await (await this.open(name)).rows(
      group,
      keyColumns.map((at) => columns[at]),
    );
    const hashes = new KeyHashes(keys.map(keyTexts(columns, keyColumns).ofKey));
    this.hashes.set(`${name}/${group}`, hashes, { size: ENTRY_BYTES + hashes.sizeBytes });
    return hashes;
  }

  private async open(name: string): Promise<ParquetFile> {
    let file = this.footers.get(name);
    if (file !== undefined) return file;
    const byteLength = this.files.get(name)?.sizeBytes;
    if (byteLength === undefined) throw new Error(`${name} has been removed`);
    const slice = async (start: number, end = byteLength): Promise<ArrayBuffer> =>
      (await this.folder.read(name, start, end - start)).buffer as ArrayBuffer;
    file = await ParquetFile.open({ byteLength, slice }).catch((error: Error) => {
      throw new Error(`${name}: ${error.message}`);
    });
    this.footers.set(name, file);
    return file;
  }
}
