import { parseColumnList, parseName, parseTableName } from '../../syntax/parser/names.js';
import { queryOf } from '../../syntax/parser/queries/query.js';
import { parseWhere } from '../../syntax/parser/queries/select.js';
import { parseInsertSource, parseOnConflict, parseReturning } from '../../syntax/parser/statements/write.js';
import type { Query, WithClause } from '../../syntax/tree/query.js';
import type { Insert, OnConflict } from '../../syntax/tree/write.js';
import { mapTree } from '../../syntax/walk.js';
import type { DialectParser } from './dialect-parser.js';
import { parseOutput, parseSetList } from './write-clauses.js';

/** INSERT and REPLACE. A statement that replaces rows comes out as a PUT. */
export function parseDialectInsert(p: DialectParser, withClause: WithClause | undefined): Insert {
  const { key, position } = p.advance();
  const priority = p.acceptOneOf('low_priority', 'high_priority', 'delayed');
  if (priority !== undefined) p.warnings.ignore(priority);
  if (p.atPhrase('or', 'fail') || p.atPhrase('or', 'rollback'))
    throw p.unsupported(`INSERT OR ${p.peek().key.toUpperCase()}`);
  const resolution = p.accept('or') ? p.expectOneOf('replace', 'ignore', 'abort') : p.acceptOneOf('ignore');
  p.accept('into');
  const table = parseTableName(p);
  const alias = p.accept('as') ? parseName(p, 'an alias') : undefined;
  p.acceptPhrase('(', ')');
  let columns = p.at('(') && !p.atQueryStart(1) && p.peek().key !== '(' ? parseColumnList(p) : [];
  const output = parseOutput(p, 'inserted');
  let source: Query | undefined;
  if (p.atPhrase('value', '(')) p.token = { ...p.token, key: 'values' };
  if (p.at('set') && columns.length === 0) {
    const assignments = parseSetList(p, table.name);
    columns = assignments.map(({ column }) => column);
    source = queryOf({ kind: 'values', position, rows: [assignments.map(({ value }) => value)] });
  } else if (!p.acceptPhrase('default', 'values') && !p.acceptPhrase('values', '(', ')')) {
    source = parseInsertSource(p);
  }
  let onConflict = parseUpsert(p, alias ?? table.name);
  if (resolution === 'ignore') onConflict ??= { kind: 'onConflict', position, columns: [] };
  const put = onConflict === undefined && (key === 'replace' || resolution === 'replace');
  const returning = output ?? parseReturning(p);
  return { kind: 'insert', position, with: withClause, put, table, alias, columns, source, onConflict, returning };
}

function parseUpsert(p: DialectParser, table: string): OnConflict | undefined {
  const { position } = p;
  if (!p.acceptPhrase('on', 'conflict', 'do', 'update')) {
    return p.atPhrase('on', 'conflict') ? parseOnConflict(p, table) : parseOnDuplicateKey(p, table);
  }
  return {
    kind: 'onConflict',
    position,
    columns: [],
    update: { assignments: parseSetList(p, table), where: parseWhere(p) },
  };
}

/** The proposed row is `VALUES(column)` or has an alias. Either becomes `excluded`. */
function parseOnDuplicateKey(p: DialectParser, table: string): OnConflict | undefined {
  const rowAlias = p.accept('as') ? parseName(p, 'an alias') : undefined;
  const { position } = p;
  if (!p.acceptPhrase('on', 'duplicate', 'key')) return undefined;
  const assignments = mapTree(parseSetList(p, table, 'update'), (node) => {
    const isProposed =
      node.kind === 'call' && (node.name === 'values' || node.name === 'value') && node.args.length === 1;
    const column = isProposed ? node.args[0] : node;
    if (column.kind !== 'column' || !(isProposed || (rowAlias !== undefined && column.table === rowAlias))) return node;
    return { ...column, table: 'excluded' };
  });
  return { kind: 'onConflict', position, columns: [], update: { assignments } };
}
