import { LRUCache } from 'lru-cache';

/** Entries are weighed by their text, in characters, plus this much each. */
const ENTRY_WEIGHT = 1000;
const LIMITS = { maxSize: 4_000_000, maxEntrySize: 1_000_000 };

/**
 * A bounded cache of what is made from statements, which drops the least recently used. One request asks for the
 * same entry several times, and so does a pipeline, so the latest is found without a search.
 */
export class RecentCache<Key extends object | string, Entry extends object> {
  private readonly entries = new LRUCache<Key, Entry>(LIMITS);
  private lastKey: Key | undefined = undefined;
  private lastEntry: Entry | undefined = undefined;

  get(key: Key): Entry | undefined {
    if (key === this.lastKey) return this.lastEntry;
    const entry = this.entries.get(key);
    if (entry === undefined) return undefined;
    this.lastKey = key;
    this.lastEntry = entry;
    return entry;
  }

  /** The entry holds `count` things that were each made from a text of this length. */
  set(key: Key, entry: Entry, textLength: number, count = 1): void {
    this.lastKey = undefined;
    this.lastEntry = undefined;
    this.entries.set(key, entry, { size: count * (textLength + ENTRY_WEIGHT) });
  }
}
