import { SqlError } from '../../../sql-error.js';
import type { Identifier } from '../../tree/node.js';
import type { ExpireClause, NumberClause, TableClauses } from '../../tree/table-clauses.js';
import { parseInteger } from '../constants.js';
import { parseIdentifier, parseLabel, parseTableName, takeWord } from '../names.js';
import type { Parser } from '../parser.js';
import { parseSettingValue } from '../statements/settings.js';
import { parseCriteriaEviction, parseDiskOptions, parseExpire, parseLruEviction } from './eviction.js';
import { parsePartitionBy } from './partitioning.js';

type SingleClauses = Required<Omit<TableClauses, 'expirations' | 'ignored'>>;
type NumberField = {
  [Field in keyof SingleClauses]: SingleClauses[Field] extends NumberClause ? Field : never;
}[keyof SingleClauses];

/** The clauses that are one word and a number: where each goes, and its least value. */
const NUMBER_CLAUSES: ReadonlyMap<string, { readonly field: NumberField; readonly min: number }> = new Map([
  ['redundancy', { field: 'redundancy', min: 0 }],
  ['buckets', { field: 'buckets', min: 1 }],
  ['maxpartsize', { field: 'maxPartSizeMegabytes', min: 1 }],
  ['recoverydelay', { field: 'recoveryDelayMs', min: -1 }],
  ['startuprecoverydelay', { field: 'startupRecoveryDelayMs', min: -1 }],
  ['initsize', { field: 'initialRows', min: 0 }],
]);

/** The first word of each of the grid's clauses. */
export const TABLE_CLAUSE_WORDS: ReadonlySet<string> = new Set([
  ...NUMBER_CLAUSES.keys(),
  ...'replicate partition colocate server offheap eviction expire persistent'.split(' '),
  ...'hdfsstore archivestore asynceventlistener gatewaysender'.split(' '),
]);

/** Collects the clauses of one CREATE TABLE, which come in any order. */
export class TableClauseReader {
  private readonly singles: { -readonly [Field in keyof SingleClauses]?: SingleClauses[Field] } = {};
  private readonly expirations: ExpireClause[] = [];

  constructor(
    private readonly p: Parser,
    private readonly ignored: Identifier[],
  ) {}

  get clauses(): TableClauses {
    return { ...this.singles, expirations: this.expirations, ignored: this.ignored };
  }

  /** Reads up to the first token that starts no clause. */
  readAll(): void {
    while (this.readGridClause() || this.readTuningClause());
  }

  private readGridClause(): boolean {
    const { p } = this;
    const { key, position } = p.token;
    const number = NUMBER_CLAUSES.get(key);
    if (number !== undefined) {
      return this.readOnce(number.field, () => {
        p.advance();
        return { kind: 'numberClause', position, value: parseInteger(p, key.toUpperCase(), number.min) };
      });
    }
    switch (key) {
      case 'replicate':
      case 'partition':
        return this.readDistribution();
      case 'colocate':
        return this.readOnce('colocateWith', () => {
          p.expectPhrase('colocate', 'with', '(');
          const parent = parseTableName(p);
          p.expect(')');
          return parent;
        });
      case 'server':
        return this.readOnce('serverGroups', () => ({ kind: 'nameList', position, names: parseServerGroups(p) }));
      case 'offheap':
        return this.readOnce('offHeap', () => ({ kind: 'offHeap', position: p.advance().position }));
      case 'eviction':
        return p.peek(2).key === 'criteria'
          ? this.readOnce('evictionByCriteria', parseCriteriaEviction)
          : this.readOnce('eviction', parseLruEviction);
      case 'expire':
        return this.readExpire();
      case 'persistent':
        return this.readOnce('persistent', () => ({
          kind: 'persistent',
          position: p.advance().position,
          ...parseDiskOptions(p),
        }));
      case 'hdfsstore':
      case 'archivestore':
        return this.readOnce('hdfsStore', () => {
          p.expectPhrase(key, '(');
          const store = parseIdentifier(p, 'a store name');
          p.expect(')');
          return { kind: 'hdfsStore', position, store, writeOnly: p.accept('writeonly') };
        });
      case 'asynceventlistener':
        return this.readOnce('listeners', () => {
          p.advance();
          return { kind: 'nameList', position, names: p.parenthesizedList(parseListenerName) };
        });
      case 'gatewaysender':
      case 'inherits':
        throw p.unsupported(key.toUpperCase());
      default:
        return false;
    }
  }

  private readOnce<Field extends keyof SingleClauses>(field: Field, rule: (p: Parser) => SingleClauses[Field]): true {
    if (this.singles[field] !== undefined) throw this.repeated();
    this.singles[field] = rule(this.p);
    return true;
  }

  private repeated(token = this.p.token): SqlError {
    return this.p.mistake(`${token.key.toUpperCase()} is given twice`, token);
  }

  private readDistribution(): true {
    const { p } = this;
    const { position } = p;
    const earlier = this.singles.distribution;
    if (earlier !== undefined && (earlier.kind === 'replicate') !== p.at('replicate')) {
      throw new SqlError('42P16', 'a table cannot have both REPLICATE and PARTITION BY', { position });
    }
    return this.readOnce('distribution', () =>
      p.accept('replicate') ? { kind: 'replicate', position } : parsePartitionBy(p),
    );
  }

  private readExpire(): true {
    const start = this.p.token;
    const clause = parseExpire(this.p);
    if (this.expirations.some(({ scope, measure }) => scope === clause.scope && measure === clause.measure)) {
      throw this.repeated(start);
    }
    this.expirations.push(clause);
    return true;
  }

  private readTuningClause(): boolean {
    const { p, ignored } = this;
    if (p.atPhrase('with', '(')) {
      parseStorageParameters(p, ignored);
    } else if (p.at('tablespace') || p.at('concurrencylevel')) {
      ignored.push(takeWord(p));
      parseSettingValue(p);
    } else if (p.at('enable') || p.at('disable')) {
      const word = takeWord(p);
      p.expectPhrase('concurrency', 'checks');
      ignored.push({ ...word, name: `${word.name} concurrency checks` });
    } else {
      return p.acceptPhrase('without', 'oids');
    }
    return true;
  }
}

/** PostgreSQL's `WITH (fillfactor = 100)`. The names are added to `ignored`. */
export function parseStorageParameters(p: Parser, ignored: Identifier[]): void {
  p.expect('with');
  p.parenthesizedList(() => {
    const word = takeWord(p);
    ignored.push(p.accept('.') ? { ...word, name: `${word.name}.${parseLabel(p, 'a storage parameter')}` } : word);
    if (p.accept('=')) parseSettingValue(p);
  });
}

export function parseServerGroups(p: Parser): Identifier[] {
  p.expectPhrase('server', 'groups');
  return p.parenthesizedList(() => parseIdentifier(p, 'a server group name'));
}

export function parseListenerName(p: Parser): Identifier {
  return parseIdentifier(p, 'a listener name');
}
