import type { Access } from '../access/access.js';
import { LatencyHistogram } from './latency-histogram.js';
import { groupText } from './statement-text.js';

const MAX_GROUPS = 1000;
/** How many of the least recently run go when there is no room, so that the sort is rare. */
const DROPPED_GROUPS = 100;
/** The texts that are remembered with their group, in characters, counting `KEY_WEIGHT` more for each. */
const MAX_KNOWN_CHARS = 1_000_000;
const KEY_WEIGHT = 100;
const MAX_KEY_LENGTH = 10_000;

/** A statement that starts with this is left out of all counts, so that watching a server does not change them. */
const UNTRACKED_MARK = '/* untracked */';

/** Whose a statement was. */
export type Owner = Pick<Access, 'key' | 'name'>;

/** One user's runs of statements that differ only in literals, spacing and comments. */
export class StatementGroup {
  calls = 0;
  errors = 0;
  rows = 0;
  totalMs = 0;
  /** By `performance.now()`. */
  lastEndMs = 0;
  readonly latencies = new LatencyHistogram();

  constructor(
    readonly owner: Owner,
    readonly text: string,
  ) {}
}

/** The groups of the statements that have run most recently. */
export class StatementStats {
  private readonly groups = new Map<string, StatementGroup>();
  /** For each user's name, the texts and shapes that have been seen, so that a repeat is not scanned. */
  private readonly known = new Map<string, Map<string, StatementGroup | null>>();
  private knownChars = 0;

  get all(): StatementGroup[] {
    return [...this.groups.values()];
  }

  /** `key` is the text or its shape. Null for an untracked or empty statement. */
  groupOf(owner: Owner, key: string, sql: string): StatementGroup | null {
    const known = this.known.get(owner.name)?.get(key);
    if (known === null || known?.owner.key === owner.key) return known;
    const text = sql.startsWith(UNTRACKED_MARK) ? '' : groupText(sql);
    const group = text === '' ? null : this.groupWithText(owner, text);
    if (key.length <= MAX_KEY_LENGTH) this.remember(owner, key, group);
    return group;
  }

  reset(): void {
    this.groups.clear();
    this.forgetKeys();
  }

  private groupWithText({ key, name }: Owner, text: string): StatementGroup {
    const id = JSON.stringify([key, name, text]);
    let group = this.groups.get(id);
    if (group === undefined) {
      if (this.groups.size === MAX_GROUPS) this.dropOldest();
      group = new StatementGroup({ key, name }, text);
      this.groups.set(id, group);
    }
    return group;
  }

  private remember({ name }: Owner, key: string, group: StatementGroup | null): void {
    if (this.knownChars > MAX_KNOWN_CHARS) this.forgetKeys();
    this.knownChars += key.length + KEY_WEIGHT;
    // A copy, since the key may be a slice of a long script.
    this.known.set(name, (this.known.get(name) ?? new Map()).set(structuredClone(key), group));
  }

  private dropOldest(): void {
    const byAge = [...this.groups].sort(([, a], [, b]) => a.lastEndMs - b.lastEndMs);
    for (const [id] of byAge.slice(0, DROPPED_GROUPS)) this.groups.delete(id);
    this.forgetKeys();
  }

  private forgetKeys(): void {
    this.known.clear();
    this.knownChars = 0;
  }
}
