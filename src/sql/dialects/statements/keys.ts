import { wordSet } from '../../syntax/lexer/word-set.js';
import { REFERENTIAL_ACTIONS } from '../../syntax/parser/ddl/constraint.js';
import { parseParenthesizedExpression } from '../../syntax/parser/expressions/parentheses.js';
import {
  parseColumnList,
  parseColumnName,
  parseLabel,
  parseName,
  parseOptionalColumnList,
  parseTableName,
} from '../../syntax/parser/names.js';
import type { Identifier } from '../../syntax/tree/node.js';
import type { CreateIndex } from '../../syntax/tree/schema-object.js';
import type { ForeignKeyConstraint, ReferentialAction } from '../../syntax/tree/table.js';
import type { DialectParser } from '../grammar/dialect-parser.js';
import type { TableParts } from './table-parts.js';

const CONSTRAINT_WORDS = wordSet('constraint primary unique foreign check');
const INDEX_WORDS = { mysql: wordSet('key index fulltext spatial'), transactsql: wordSet('index') };

export function atKey(p: DialectParser): boolean {
  const { key } = p.token;
  return (
    CONSTRAINT_WORDS.has(key) ||
    ((p.dialect === 'mysql' || p.dialect === 'transactsql') && INDEX_WORDS[p.dialect].has(key))
  );
}

export function parseConstraintName(p: DialectParser): string | undefined {
  return p.accept('constraint') && p.atName() ? parseName(p, 'a constraint name') : undefined;
}

/** A constraint or an index among a table's columns. */
export function parseTableKey(p: DialectParser, parts: TableParts, name = parseConstraintName(p)): void {
  const { position } = p;
  const word = p.expectOneOf('primary', 'unique', 'foreign', 'check', 'key', 'index', 'fulltext', 'spatial');
  if (word === 'check') {
    parseCheck(p, parts, name);
    return;
  }
  p.acceptOneOf('key', 'index');
  parseIndexOptions(p);
  const indexName = p.atName() ? parseName(p, 'an index name') : undefined;
  if (word === 'foreign') {
    parts.constraints.push(parseReferences(p, { position, name, columns: parseColumnList(p) }));
    return;
  }
  const isUnique = word === 'primary' || word === 'unique';
  const columns = parseIndexColumns(p, isUnique, word);
  if (columns === undefined) return;
  if (isUnique) {
    const written = word === 'primary' && p.dialect === 'mysql' ? undefined : (indexName ?? name);
    const keyName = written !== undefined && p.dialect === 'mysql' ? parts.indexName(written) : written;
    const kind = word === 'primary' ? 'primaryKey' : 'unique';
    parts.constraints.push({ kind, position, name: keyName, columns: columns.map(({ column }) => column) });
  } else {
    parts.indexes.push({ ...indexOf(parts, indexName, position), columns });
  }
}

export function indexOf(parts: TableParts, name: string | undefined, position: number): Omit<CreateIndex, 'columns'> {
  const indexName =
    name === undefined ? undefined : ({ kind: 'qualifiedName', position, name: parts.indexName(name) } as const);
  return {
    kind: 'createIndex',
    position,
    name: indexName,
    ifNotExists: false,
    unique: false,
    table: parts.table,
    ignored: [],
  };
}

/** From after CHECK. */
export function parseCheck(p: DialectParser, parts: TableParts, name: string | undefined): void {
  const { position } = p;
  const condition = parseParenthesizedExpression(p);
  if (p.atPhrase('not', 'enforced')) throw p.unsupported('NOT ENFORCED');
  p.accept('enforced');
  parts.constraints.push({ kind: 'check', position, name, condition });
}

/**
 * The list and the options around it. An index that only makes queries quicker, and that the grid cannot have, is
 * left out with a warning, and gives undefined.
 */
export function parseIndexColumns(
  p: DialectParser,
  isUnique: boolean,
  kind: string,
): CreateIndex['columns'] | undefined {
  let lacking = kind === 'fulltext' || kind === 'spatial' ? `a ${kind.toUpperCase()} index` : undefined;
  const { position } = p;
  parseIndexOptions(p);
  const columns = p.parenthesizedList(() => {
    const hasPrefix = p.dialect === 'mysql' && p.peek().key === '(' && p.peek(2).type === 'number';
    if (!hasPrefix && (!p.atName() || ![',', ')', 'asc', 'desc', 'collate', 'autoincrement'].includes(p.peek().key))) {
      lacking = 'an index on an expression';
      while (!p.at(',') && !p.at(')')) p.skip();
      return [];
    }
    const column = parseColumnName(p);
    if (hasPrefix) {
      p.skip();
      p.warnings.add(`the index is on the whole of column "${column.name}", and not on its first characters`);
    }
    if (p.accept('collate')) p.warnings.ignoreCollation(parseLabel(p, 'a collation'));
    const descending = p.acceptOneOf('asc', 'desc') === 'desc';
    p.accept('autoincrement');
    return [{ column, descending }];
  });
  parseIndexOptions(p);
  if (p.accept('where')) {
    lacking = 'an index with WHERE';
    p.expression();
    parseIndexOptions(p);
  }
  if (lacking === undefined) return columns.flat();
  if (isUnique) throw p.unsupported(`${lacking} that is unique`, position);
  p.warnings.add(`${lacking} is not supported, and was left out`);
  return undefined;
}

/** Words about how an index is stored. */
export function parseIndexOptions(p: DialectParser): void {
  for (;;) {
    const { key } = p.token;
    if (p.atPhrase('on', 'conflict')) throw p.unsupported('ON CONFLICT in a constraint');
    if (p.acceptOneOf('clustered', 'nonclustered', 'visible')) {
      p.warnings.ignore(key);
    } else if (
      p.dialect === 'mysql' ? p.acceptOneOf('using', 'comment', 'key_block_size') : atStorageClause(p) && p.advance()
    ) {
      p.accept('=');
      if (p.at('(')) refuseIgnoredDuplicates(p);
      p.skip();
      p.warnings.ignore(key === 'on' ? 'on filegroup' : key);
    } else {
      return;
    }
  }
}

function atStorageClause(p: DialectParser): boolean {
  if (p.dialect !== 'transactsql') return false;
  return p.at('on')
    ? p.peek().key !== 'delete' && p.peek().key !== 'update'
    : p.at('include') || p.atPhrase('with', '(');
}

function refuseIgnoredDuplicates(p: DialectParser): void {
  for (let ahead = 1; p.peek(ahead).type !== 'end' && p.peek(ahead).key !== ')'; ahead++) {
    if (p.peek(ahead).key === 'ignore_dup_key' && p.peek(ahead + 2).key === 'on') throw p.unsupported('IGNORE_DUP_KEY');
  }
}

export function parseReferences(
  p: DialectParser,
  head: { position: number; name?: string; columns: Identifier[] },
): ForeignKeyConstraint {
  p.expect('references');
  const parent = parseTableName(p);
  const parentColumns = parseOptionalColumnList(p);
  const actions: Record<'delete' | 'update', ReferentialAction> = { delete: 'noAction', update: 'noAction' };
  while (p.atPhrase('on', 'delete') || p.atPhrase('on', 'update')) {
    p.advance();
    actions[p.expectOneOf('delete', 'update')] = p.choose(REFERENTIAL_ACTIONS);
  }
  if (!p.acceptPhrase('not', 'deferrable')) p.accept('deferrable');
  if (p.accept('initially') && p.expectOneOf('deferred', 'immediate') === 'deferred') {
    p.warnings.add('a deferred foreign key is checked by each statement in gridd');
  }
  return { kind: 'foreignKey', ...head, parent, parentColumns, onDelete: actions.delete, onUpdate: actions.update };
}
