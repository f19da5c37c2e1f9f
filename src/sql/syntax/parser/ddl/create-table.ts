import type { Identifier } from '../../tree/node.js';
import type { ColumnDeclaration, Constraint, CreateTable } from '../../tree/table.js';
import { parseColumnList, parseQualifiedName } from '../names.js';
import type { Parser } from '../parser.js';
import { parseColumnDeclaration } from './column.js';
import { atTableConstraint, parseTableConstraint } from './constraint.js';
import { TABLE_CLAUSE_WORDS, TableClauseReader } from './table-clauses.js';

/** From the table's name. */
export function parseCreateTable(
  p: Parser,
  head: Pick<CreateTable, 'position' | 'ifNotExists'>,
  ignored: Identifier[],
): CreateTable {
  const name = parseQualifiedName(p, 'a table name');
  const reader = new TableClauseReader(p, ignored);
  const columns: ColumnDeclaration[] = [];
  const constraints: Constraint[] = [];
  let as: CreateTable['as'];
  if (p.at('(') && p.peek(2).key !== ',' && !(p.peek(2).key === ')' && p.peek(3).key === 'as')) {
    const start = p.token;
    p.parenthesizedList(() => {
      if (p.at('like')) throw p.unsupported('CREATE TABLE with LIKE');
      if (atTableConstraint(p)) constraints.push(parseTableConstraint(p));
      else columns.push(parseColumnDeclaration(p, constraints));
    });
    if (columns.length === 0) throw p.mistake('expected at least one column', start);
  } else {
    as = parseTableAs(p, reader);
  }
  reader.readAll();
  if (!p.atStatementEnd()) {
    throw p.unexpected(
      'a clause such as PARTITION BY, REPLICATE, EVICTION BY or PERSISTENT, or the end of the statement',
    );
  }
  return { kind: 'createTable', ...head, name, columns, constraints, as, clauses: reader.clauses };
}

/** PostgreSQL puts a table's clauses before AS, and GemFire XD after the query. */
function parseTableAs(p: Parser, reader: TableClauseReader): CreateTable['as'] {
  const start = p.token;
  const afterFirstName = p.at('(') ? p.peek(2) : undefined;
  const columns = afterFirstName === undefined ? [] : parseNamesWithoutTypes(p);
  reader.readAll();
  if (!p.accept('as')) {
    if (afterFirstName !== undefined) throw p.mistake('expected a data type', afterFirstName);
    throw p.mistake('expected "(" or AS', start);
  }
  p.wordsAfterQuery = TABLE_CLAUSE_WORDS;
  const query = p.query();
  const withData = p.acceptPhrase('with', 'data') || !p.acceptPhrase('with', 'no', 'data');
  return { columns, query, withData };
}

/** In `(a, b INT)` the mistake is the type that `a` lacks, not the one that `b` has. */
function parseNamesWithoutTypes(p: Parser): Identifier[] {
  if (p.peek(2).key === ',' && p.peek(4).type === 'word') throw p.mistake('expected a data type', p.peek(2));
  return parseColumnList(p);
}
