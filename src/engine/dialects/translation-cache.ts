import { LRUCache } from 'lru-cache';
import type { Dialect } from '../../sql/dialects/dialect.js';
import { DialectState } from '../../sql/dialects/statements/dialect-state.js';
import { type Translation, translate } from '../../sql/dialects/translate.js';
import { printStatement } from '../../sql/syntax/print.js';
import type { Catalog } from '../catalog/catalog.js';
import { canShareByShape } from '../planning/plan-cache.js';
import { withinStack } from '../query/logical/complexity.js';
import type { Settings } from '../settings/settings.js';
import { DialectSchema } from './dialect-schema.js';
import { grammarOf } from './load-grammar.js';

export interface PrintedTranslation extends Translation {
  /** The grid's SQL, if it is one query or write. Only those are kept, and can have parameters. */
  readonly dataSql: string | undefined;
}

/** Entries are weighed by their text, in characters, plus this much each. A tree takes about 50 bytes for each. */
const ENTRY_WEIGHT = 100;
const CACHE_OPTIONS = { maxSize: 40_000, maxEntrySize: 10_000 };

/** Translates one connection's statements, and keeps the latest for as long as all that they depend on is the same. */
export class TranslationCache {
  readonly state = new DialectState();
  private readonly entries = new LRUCache<string, PrintedTranslation>(CACHE_OPTIONS);
  private catalog: WeakRef<Catalog> | undefined;
  private settingsKey = '';

  constructor(
    readonly dialect: Dialect,
    private readonly settings: Settings,
  ) {}

  get(sql: string, catalog: Catalog): PrintedTranslation {
    const { dialect, settings, state, entries } = this;
    const settingsKey = `${settings.searchPathKey}\0\0${state.sqlMode}`;
    if (this.catalog?.deref() !== catalog || this.settingsKey !== settingsKey) {
      entries.clear();
      [this.catalog, this.settingsKey] = [new WeakRef(catalog), settingsKey];
    }
    const known = entries.get(sql);
    if (known !== undefined) return known;
    const entry = withinStack(() => {
      const translation = translate(sql, {
        dialect,
        state,
        schema: new DialectSchema(catalog, settings),
        grammar: grammarOf(dialect),
      });
      const { statements, command } = translation;
      const isData = statements.length === 1 && command === undefined && canShareByShape(statements[0]);
      return { ...translation, dataSql: isData ? printStatement(statements[0]) : undefined };
    });
    if (entry.dataSql !== undefined)
      entries.set(sql, entry, { size: Math.max(sql.length, entry.dataSql.length) + ENTRY_WEIGHT });
    return entry;
  }
}
