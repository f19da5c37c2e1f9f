import { parseIntegerText } from '../../syntax/parser/constants.js';
import { literal } from '../../syntax/parser/expressions/made-up-nodes.js';
import { parseColumnName, parseLabel } from '../../syntax/parser/names.js';
import { Precedence } from '../../syntax/precedence.js';
import type { Expression } from '../../syntax/tree/expression.js';
import type { Identifier } from '../../syntax/tree/node.js';
import type { ColumnDeclaration, Identity } from '../../syntax/tree/table.js';
import { BIGINT, type SqlType } from '../../types/sql-type.js';
import { type DeclaredType, parseDialectType } from '../grammar/data-types.js';
import type { DialectParser } from '../grammar/dialect-parser.js';
import { Scope } from '../meaning/scope.js';
import { isZeroDate, storedValue } from '../meaning/stored-value.js';
import { parseCheck, parseConstraintName, parseIndexOptions, parseReferences } from './keys.js';
import type { Reader } from './reader.js';
import type { TableParts } from './table-parts.js';

type Draft = { -readonly [Field in keyof ColumnDeclaration]: ColumnDeclaration[Field] };

export const AUTO_INCREMENT: Identity = { always: false, start: '1', increment: '1', autoIncrement: true };

/** Adds a column, and the constraints that are written on it, to `parts`. */
export function parseColumn(reader: Reader, parts: TableParts): ColumnDeclaration {
  const { p } = reader;
  const name = parseColumnName(p);
  if (p.at('as')) throw p.unsupported('a column computed from other columns');
  const declared = parseDialectType(p, 'column');
  const column: Draft = {
    kind: 'columnDeclaration',
    position: name.position,
    name: name.name,
    type: declared.type,
    notNull: false,
  };
  if (declared.name === 'serial') {
    column.identity = AUTO_INCREMENT;
    parts.constraints.push({ kind: 'unique', position: name.position, columns: [name] });
  }
  if (p.dialect === 'sqlite' && declared.name === 'integer') parts.rowIdCandidates.add(name.name);
  while (parseConstraint(p, parts, name) || parseOption(p, column));

  if (column.default !== undefined && isZeroDate(column.default)) column.notNull = false;
  column.default &&= defaultValue(reader, column.default, column.type);
  if (column.identity !== undefined) {
    column.notNull = true;
    if (column.type.kind === 'decimal') column.type = BIGINT;
  }
  const condition = typeCondition(p, declared, name);
  if (condition !== undefined && column.identity === undefined) {
    parts.constraints.push({ kind: 'check', position: name.position, name: parts.typeCheckName(name.name), condition });
  }
  parts.columns.push(column);
  return column;
}

export function parseDefault(p: DialectParser): Expression {
  return p.expression(Precedence.multiplicative + 1);
}

/** Undefined for NULL, which is the default anyway. */
export function defaultValue({ translator }: Reader, written: Expression, type: SqlType): Expression | undefined {
  const value = storedValue(translator, written, type, new Scope());
  return value.kind === 'null' ? undefined : value;
}

/** What the dialect's type allows and the grid's does not rule out. */
function typeCondition(
  p: DialectParser,
  { choices, isUnsigned, name }: DeclaredType,
  column: Identifier,
): Expression | undefined {
  const { position } = column;
  const operand: Expression = { kind: 'column', position, name: column.name };
  const zero = literal('number', '0', position);
  if (choices)
    return {
      kind: 'inList',
      position,
      negated: false,
      operand,
      items: choices.map((text) => literal('string', text, position)),
    };
  if (isUnsigned) return { kind: 'comparison', position, operator: '>=', left: operand, right: zero };
  if (name !== 'bit' || p.dialect !== 'transactsql') return undefined;
  return { kind: 'inList', position, negated: false, operand, items: [zero, literal('number', '1', position)] };
}

function parseConstraint(p: DialectParser, parts: TableParts, column: Identifier): boolean {
  const { position } = p;
  const name = parseConstraintName(p);
  const word = p.acceptOneOf('primary', 'unique');
  if (word !== undefined) {
    p.accept('key');
    p.acceptOneOf('asc', 'desc');
    parseIndexOptions(p);
    parts.constraints.push({ kind: word === 'primary' ? 'primaryKey' : 'unique', position, name, columns: [column] });
  } else if (p.accept('check')) {
    parseCheck(p, parts, name);
  } else if (p.acceptPhrase('foreign', 'key') || p.at('references')) {
    parts.constraints.push(parseReferences(p, { position, name, columns: [column] }));
  }
  return p.position > position;
}

function parseOption(p: DialectParser, column: Draft): boolean {
  const { key, position } = p.token;
  if (p.at('generated') || p.at('as')) throw p.unsupported('a column computed from other columns');
  if (p.atPhrase('on', 'conflict')) throw p.unsupported('ON CONFLICT in a constraint');
  if (p.acceptPhrase('not', 'null')) {
    column.notNull = true;
  } else if (p.accept('default')) {
    column.default = parseDefault(p);
  } else if (p.acceptOneOf('auto_increment', 'autoincrement')) {
    column.identity = AUTO_INCREMENT;
  } else if (p.accept('identity')) {
    const [start = '1', increment = '1'] = p.at('(') ? p.parenthesizedList(() => parseIntegerText(p, 'IDENTITY')) : [];
    column.identity = { ...AUTO_INCREMENT, start, increment };
  } else if (p.accept('collate')) {
    p.warnings.ignoreCollation(parseLabel(p, 'a collation'));
  } else if (p.acceptPhrase('on', 'update')) {
    parseDefault(p);
    p.warnings.add(`ON UPDATE was ignored: column "${column.name}" changes only when a statement sets it`);
  } else if (p.acceptOneOf('comment', 'after', 'charset') || p.acceptPhrase('character', 'set')) {
    p.skip();
    p.warnings.ignore(key === 'character' ? 'character set' : key);
  } else if (p.acceptOneOf('first', 'rowguidcol', 'sparse') || p.acceptPhrase('not', 'for', 'replication')) {
    p.warnings.ignore(key === 'not' ? 'not for replication' : key);
  } else {
    p.accept('null');
  }
  return p.position > position;
}
