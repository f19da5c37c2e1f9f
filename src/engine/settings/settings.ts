import { type Notice, SqlError } from '../../sql/sql-error.js';
import type { Access } from '../access/access.js';
import { type Catalog, canonicalSchema, DEFAULT_SCHEMA } from '../catalog/catalog.js';
import type { Isolation, Transaction } from '../transactions/transaction.js';
import { MESSAGE_LEVELS, parseDurationMs, SETTING_DEFINITIONS } from './setting-definitions.js';

/** Settings with a dot in their name are the user's own. */
const MAX_OWN_SETTINGS = 1000;
const MAX_VALUE_LENGTH = 8192;

function unknownSetting(name: string): SqlError {
  return new SqlError('42704', `unrecognized configuration parameter "${name}"`);
}

function parseSearchPath(text: string): string[] {
  return Array.from(text.matchAll(/"((?:[^"]|"")*)"|[^\s,]+/g), ([word, quoted]) =>
    quoted === undefined ? word.toLowerCase() : quoted.replaceAll('""', '"'),
  );
}

type Parsed = Partial<Settings> | { readonly wantsForeignKeys: boolean };

function parseSettings(show: (name: string) => string): Parsed {
  const durationMs = (name: string): number => parseDurationMs(show(name), name);
  const path = parseSearchPath(show('search_path'));
  const searchPath = path.map(canonicalSchema);
  return {
    timeZone: show('timezone'),
    searchPath,
    defaultSchemaName: path[searchPath.indexOf(DEFAULT_SCHEMA)] ?? DEFAULT_SCHEMA,
    searchPathKey: searchPath.join('\0'),
    statementTimeoutMs: durationMs('statement_timeout'),
    lockTimeoutMs: durationMs('lock_timeout'),
    idleTimeoutMs: durationMs('idle_session_timeout'),
    idleInTransactionTimeoutMs: durationMs('idle_in_transaction_session_timeout'),
    isolation: show('default_transaction_isolation') as Isolation,
    wantsForeignKeys: show('foreign_key_checks') === 'on',
    readOnly: show('default_transaction_read_only') === 'on',
  };
}

/** Parsed once, since a member of a cluster makes settings for each request of another. */
const INITIAL = parseSettings((name) => SETTING_DEFINITIONS.get(name)?.initial as string);

/** One connection's settings. Those that statements need often are kept parsed as well. */
export class Settings {
  timeZone = 'UTC';
  searchPath: readonly string[] = [];
  /** The same for equal paths. */
  searchPathKey = '';
  /** Which of its two names the search path uses for the default schema. */
  defaultSchemaName = DEFAULT_SCHEMA;
  statementTimeoutMs = 0;
  lockTimeoutMs = 0;
  idleTimeoutMs = 0;
  idleInTransactionTimeoutMs = 0;
  isolation: Isolation = 'read committed';
  readOnly = false;
  private wantsForeignKeys = true;
  private readonly values = new Map<string, string>();
  /** What RESET goes back to, where the client gave it on connecting. */
  private readonly defaults = new Map<string, string>();
  /** What a setting goes back to when the transaction that ran SET LOCAL commits. */
  private readonly afterCommit = new Map<string, string | undefined>();
  private valuesCopy: ReadonlyMap<string, string> | null = null;

  constructor(
    readonly access: Access,
    private readonly onReported: (name: string, value: string) => void,
    private readonly onNotice: (notice: Notice) => void,
  ) {
    Object.assign(this, INITIAL);
  }

  /** A user who is no longer an ADMIN does not keep them off. */
  get checksForeignKeys(): boolean {
    return this.wantsForeignKeys || !this.access.isAdmin;
  }

  /** Throws 42704 for an unknown name. */
  show(name: string, transaction: Transaction | null = null): string {
    const key = name.toLowerCase();
    if (key === 'transaction_isolation') return transaction?.isolation ?? this.isolation;
    if (key === 'transaction_read_only') return (transaction?.readOnly ?? this.readOnly) ? 'on' : 'off';
    if (key === 'session_authorization') return this.access.name;
    if (key === 'is_superuser') return this.access.isAdmin ? 'on' : 'off';
    const value = this.values.get(key) ?? this.defaults.get(key) ?? SETTING_DEFINITIONS.get(key)?.initial;
    if (value === undefined) throw unknownSetting(name);
    return value;
  }

  /** A null value resets. A rollback of the transaction undoes the change, and so does its commit if `isLocal`. */
  set(name: string, value: string | null, transaction: Transaction, isLocal: boolean): void {
    const key = name.toLowerCase();
    const next = this.check(key, value);
    const previous = this.values.get(key);
    const [hadLocal, committed] = [this.afterCommit.has(key), this.afterCommit.get(key)];
    if (!isLocal) this.afterCommit.delete(key);
    else if (!hadLocal) this.afterCommit.set(key, previous);
    this.assign(key, next);
    transaction.effects.push({
      commit: () => {
        if (this.afterCommit.has(key)) this.assign(key, this.afterCommit.get(key));
        this.afterCommit.delete(key);
      },
      undo: () => {
        this.assign(key, previous);
        if (hadLocal) this.afterCommit.set(key, committed);
        else this.afterCommit.delete(key);
      },
    });
  }

  setDefault(name: string, value: string): void {
    const key = name.toLowerCase();
    this.defaults.set(key, this.check(key, value) as string);
    this.derive();
  }

  /** What SET has changed. It is the same object until the next change. */
  changed(): ReadonlyMap<string, string> {
    this.valuesCopy ??= new Map(this.values);
    return this.valuesCopy;
  }

  /** As a SET that has committed. */
  restore(name: string, value: string): void {
    const key = name.toLowerCase();
    this.assign(key, this.check(key, value));
  }

  resetAll(transaction: Transaction): void {
    for (const key of [...this.values.keys()]) this.set(key, null, transaction, false);
  }

  reported(): Map<string, string> {
    const definitions = [...SETTING_DEFINITIONS.values()].filter(({ isReported }) => isReported);
    return new Map(definitions.map(({ name }) => [name, this.show(name)]));
  }

  /** The first schema of the search path that exists. */
  creationSchema(catalog: Catalog): string | undefined {
    return this.searchPath.find((schema) => catalog.schemas.has(schema));
  }

  currentSchema(catalog: Catalog): string {
    return this.creationSchema(catalog) ?? DEFAULT_SCHEMA;
  }

  wants({ severity }: Notice): boolean {
    return MESSAGE_LEVELS.indexOf(severity.toLowerCase()) >= MESSAGE_LEVELS.indexOf(this.show('client_min_messages'));
  }

  private check(key: string, value: string | null): string | undefined {
    const definition = SETTING_DEFINITIONS.get(key);
    if (definition === undefined && !key.includes('.')) throw unknownSetting(key);
    if (definition !== undefined && definition.normalize === undefined) {
      throw new SqlError('55P02', `parameter "${key}" cannot be changed`);
    }
    if (value === null) return definition === undefined ? '' : undefined;
    if (value.length > MAX_VALUE_LENGTH) {
      throw new SqlError('54000', `a setting's value may have at most ${MAX_VALUE_LENGTH} characters`);
    }
    if (!this.values.has(key) && this.values.size + this.defaults.size >= MAX_OWN_SETTINGS) {
      throw new SqlError('54000', `a connection may have at most ${MAX_OWN_SETTINGS} settings`);
    }
    if (definition?.hasNoEffect) {
      this.onNotice({ severity: 'WARNING', code: '01000', message: `the setting ${key} has no effect in gridd` });
    }
    const normal = definition?.normalize?.(value, key) ?? value;
    if (key === 'foreign_key_checks' && normal === 'off') this.access.requireAdmin('turn foreign_key_checks off');
    return normal;
  }

  private assign(key: string, value: string | undefined): void {
    const definition = SETTING_DEFINITIONS.get(key);
    const before = definition && this.show(key);
    if (value === undefined) this.values.delete(key);
    else this.values.set(key, value);
    this.valuesCopy = null;
    this.derive();
    if (definition?.isReported && this.show(key) !== before) this.onReported(definition.name, this.show(key));
  }

  private derive(): void {
    Object.assign(
      this,
      parseSettings((name) => this.show(name)),
    );
  }
}
