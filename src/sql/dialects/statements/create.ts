import { wordSet } from '../../syntax/lexer/word-set.js';
import { parseIntegerText } from '../../syntax/parser/constants.js';
import { parseIfNotExists } from '../../syntax/parser/ddl/object-kind.js';
import { TableClauseReader } from '../../syntax/parser/ddl/table-clauses.js';
import {
  parseIdentifier,
  parseLabel,
  parseName,
  parseOptionalColumnList,
  parseQualifiedName,
  parseTableName,
} from '../../syntax/parser/names.js';
import type { Query } from '../../syntax/tree/query.js';
import type { ColumnDeclaration, CreateTable } from '../../syntax/tree/table.js';
import { BIGINT } from '../../types/sql-type.js';
import { UNSIGNED_BIGINT } from '../grammar/data-types.js';
import type { DialectParser } from '../grammar/dialect-parser.js';
import { AUTO_INCREMENT, parseColumn } from './column.js';
import { atKey, indexOf, parseIndexColumns, parseIndexOptions, parseTableKey } from './keys.js';
import type { Outcome, Reader } from './reader.js';
import { TableParts } from './table-parts.js';

/** Options of a table or a database that take one value. */
const VALUED_OPTIONS = wordSet(`engine charset comment row_format checksum pack_keys max_rows min_rows avg_row_length
  delay_key_write key_block_size page_checksum transactional stats_persistent stats_auto_recalc stats_sample_pages
  compression encryption tablespace textimage_on`);

export function translateCreate(reader: Reader): Outcome {
  const { p } = reader;
  const { position } = p.advance();
  const orReplace = p.acceptPhrase('or', 'replace') || p.acceptPhrase('or', 'alter');
  skipViewOptions(p);
  if (p.at('temporary') || p.at('temp')) throw p.unsupported('a temporary table');
  if (p.accept('view')) return createView(reader, position, orReplace);
  if (orReplace) throw p.unsupported(`CREATE OR REPLACE ${p.token.key.toUpperCase()}`, position);
  if (p.accept('table')) return createTable(reader, position);
  if (p.acceptOneOf('database', 'schema')) return createSchema(p, position);
  const kind = p.acceptOneOf('unique', 'fulltext', 'spatial') ?? 'index';
  parseIndexOptions(p);
  if (p.accept('index')) return createIndex(reader, position, kind);
  if (p.token.type !== 'word') throw p.unexpected('TABLE, INDEX, VIEW or DATABASE');
  throw p.unsupported(
    `CREATE ${p.token.key.toUpperCase()}${p.at('virtual') ? ' TABLE' : ''} in the ${p.dialect} dialect`,
    position,
  );
}

/** Reads one option, if there is one here. Gives the number of an AUTO_INCREMENT, and otherwise ''. */
export function parseTableOption(p: DialectParser): string | undefined {
  const { position } = p;
  p.accept('default');
  const { key } = p.token;
  if (
    p.acceptOneOf('auto_increment', 'collate') ||
    p.acceptPhrase('character', 'set') ||
    (VALUED_OPTIONS.has(key) && p.advance())
  ) {
    p.accept('=');
    if (key === 'auto_increment') return parseIntegerText(p, 'AUTO_INCREMENT');
    const value = p.advance().text;
    if (key === 'collate') p.warnings.ignoreCollation(value);
    else p.warnings.ignore(key === 'character' ? 'character set' : key);
  } else if (p.acceptPhrase('without', 'rowid') || p.accept('strict')) {
    p.warnings.ignore(key === 'strict' ? key : 'without rowid');
  } else if (
    p.dialect === 'mysql' &&
    p.atPhrase('partition', 'by') &&
    /^(hash|key|linear|range|list)$/.test(p.peek(2).key)
  ) {
    p.takeRest();
    p.warnings.ignore("MySQL's PARTITION BY");
  } else if (p.dialect === 'transactsql') {
    parseIndexOptions(p);
  }
  return p.position > position ? '' : undefined;
}

function skipViewOptions(p: DialectParser): void {
  for (;;) {
    const { key } = p.token;
    if (!p.acceptPhrase('algorithm', '=') && !p.acceptPhrase('definer', '=') && !p.acceptPhrase('sql', 'security'))
      return;
    p.skip();
    // A definer is a user at a host.
    if (p.accept('@') || p.at('(') || p.token.key[0] === '@') p.skip();
    p.warnings.ignore(key === 'sql' ? 'sql security' : key);
  }
}

function restAsQuery({ p, data }: Reader): Query {
  const { token } = p;
  const query = data(p.takeRest());
  if (query.kind !== 'query') throw p.mistake('expected a query', token);
  return query;
}

function createView(reader: Reader, position: number, orReplace: boolean): Outcome {
  const { p } = reader;
  const ifNotExists = parseIfNotExists(p);
  const name = parseQualifiedName(p, 'a view name');
  const columns = parseOptionalColumnList(p);
  if (p.accept('with')) p.warnings.ignore(parseLabel(p, 'an option'));
  p.expect('as');
  return {
    statements: [{ kind: 'createView', position, name, ifNotExists, orReplace, columns, query: restAsQuery(reader) }],
  };
}

/** A database of the dialect is a schema of the grid. */
function createSchema(p: DialectParser, position: number): Outcome {
  const ifNotExists = parseIfNotExists(p);
  const name = parseIdentifier(p, 'a name');
  if (p.dialect === 'transactsql' && p.takeRest().length > 0) p.warnings.ignore("what follows the database's name");
  while (parseTableOption(p) !== undefined);
  return { statements: [{ kind: 'createSchema', position, name, ifNotExists, ignored: [] }] };
}

function createIndex(reader: Reader, position: number, kind: string): Outcome {
  const { p } = reader;
  const ifNotExists = parseIfNotExists(p);
  const name = parseName(p, 'an index name');
  if (p.dialect === 'mysql') parseIndexOptions(p);
  p.expect('on');
  const parts = new TableParts(reader, parseTableName(p));
  const unique = kind === 'unique';
  const columns = parseIndexColumns(p, unique, kind);
  const statements = columns ? [{ ...indexOf(parts, name, position), ifNotExists, unique, columns }] : [];
  return { statements, command: 'CREATE INDEX' };
}

function createTable(reader: Reader, position: number): Outcome {
  const { p, state } = reader;
  const ifNotExists = parseIfNotExists(p);
  const parts = new TableParts(reader, parseTableName(p));
  if (p.at('like') || p.atPhrase('(', 'like')) throw p.unsupported('CREATE TABLE with LIKE');
  const hasList = p.at('(') && !p.atQueryStart(1);
  if (hasList) parseElements(reader, parts);
  // The grid's own clauses, such as EVICTION BY, may stand among the dialect's options.
  const clauses = new TableClauseReader(p, []);
  let start = '';
  for (let before = -1; before < p.position; ) {
    before = p.position;
    const option = parseTableOption(p);
    if (option === undefined && !p.accept(',')) clauses.readAll();
    start = option || start;
  }
  const table = { kind: 'createTable', position, name: parts.table, ifNotExists, clauses: clauses.clauses } as const;
  if (!hasList) {
    p.accept('as');
    const as = { columns: [], query: restAsQuery(reader), withData: true };
    return { statements: [{ ...table, columns: [], constraints: [], as }] };
  }
  if (p.at('as') || p.at('select')) throw p.unsupported('CREATE TABLE with both columns and a query');
  const { constraints, waiting } = parts.finishConstraints();
  const created: CreateTable = {
    ...table,
    columns: parts.columns.map((column) => finishColumn(column, parts, start)),
    constraints,
  };
  if (p.context.schema.table({ ...parts.table, schema: parts.table.schema ?? p.context.schema.currentSchema })) {
    return { statements: [created] };
  }
  return { statements: [created, ...parts.indexes], effect: state.waitFor(waiting) };
}

function parseElements(reader: Reader, parts: TableParts): void {
  const { p } = reader;
  p.expect('(');
  do {
    if (atKey(p)) parseTableKey(p, parts);
    else parseColumn(reader, parts);
    // SQLite needs no comma between constraints, and Transact-SQL allows one after the last.
  } while ((p.accept(',') || atKey(p)) && !p.at(')'));
  p.closeList(')');
}

function finishColumn(column: ColumnDeclaration, parts: TableParts, start: string): ColumnDeclaration {
  const keys = parts.constraints.filter(
    (key) => key.kind !== 'check' && key.columns.some(({ name }) => name === column.name),
  );
  const isWholeKey = keys.some((key) => key.kind === 'primaryKey' && key.columns.length === 1);
  if (isWholeKey && parts.rowIdCandidates.has(column.name)) {
    return { ...column, notNull: true, default: undefined, identity: AUTO_INCREMENT };
  }
  if (column.identity !== undefined)
    return { ...column, identity: { ...column.identity, start: start || column.identity.start } };
  const isReference = keys.some(({ kind }) => kind === 'foreignKey');
  // Such a column most likely refers to an AUTO_INCREMENT one, which is a BIGINT.
  return isReference && column.type === UNSIGNED_BIGINT ? { ...column, type: BIGINT } : column;
}
