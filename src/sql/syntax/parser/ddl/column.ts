import { SqlError } from '../../../sql-error.js';
import { BIGINT, INTEGER, SMALLINT, type SqlType } from '../../../types/sql-type.js';
import { Precedence } from '../../precedence.js';
import type { Expression } from '../../tree/expression.js';
import type { ColumnDeclaration, Constraint, Identity } from '../../tree/table.js';
import { parseInteger, parseIntegerText } from '../constants.js';
import { parseType } from '../data-type.js';
import { parseColumnName, parseQualifiedName } from '../names.js';
import type { Parser } from '../parser.js';
import { parseColumnConstraint, parseConstraintName } from './constraint.js';

const SERIAL_TYPES = new Map([
  ['smallserial', SMALLINT],
  ['serial2', SMALLINT],
  ['serial', INTEGER],
  ['serial4', INTEGER],
  ['bigserial', BIGINT],
  ['serial8', BIGINT],
]);

/** The collations that order by code point, as all text here is ordered. */
const CODE_POINT_COLLATIONS = new Set(['default', 'C', 'POSIX', 'ucs_basic']);

const MAX_INT64 = 2n ** 63n - 1n;
const MAX_INT64_TEXT_LENGTH = 40;

/** A column's name, type and options. The constraints among them are added to `constraints`. */
export function parseColumnDeclaration(p: Parser, constraints: Constraint[]): ColumnDeclaration {
  const column = parseColumnName(p);
  const serialType = SERIAL_TYPES.get(p.token.key);
  if (serialType !== undefined) p.advance();
  const type = serialType ?? parseColumnType(p);
  let identity: Identity | undefined = serialType && { always: false, start: '1', increment: '1' };
  let notNull = identity === undefined ? undefined : true;
  let defaultValue: Expression | undefined;
  for (;;) {
    const name = parseConstraintName(p);
    const start = p.token;
    let demandsValue: boolean | undefined;
    if (p.at('not') || p.at('null')) {
      demandsValue = p.accept('not');
      p.expect('null');
    } else if (p.at('generated') || p.at('default') || p.atPhrase('with', 'default')) {
      if (identity !== undefined || defaultValue !== undefined) {
        throw p.mistake(`column "${column.name}" already has a default or an identity`);
      }
      if (p.at('generated')) identity = parseIdentity(p);
      else defaultValue = parseDefault(p);
      demandsValue = identity === undefined ? undefined : true;
    } else if (p.accept('collate')) {
      const collation = parseQualifiedName(p, 'a collation');
      if (!CODE_POINT_COLLATIONS.has(collation.name))
        throw p.unsupported(`collation "${collation.name}"`, start.position);
    } else {
      const constraint = parseColumnConstraint(p, name, column);
      if (constraint === undefined) break;
      constraints.push(constraint);
    }
    if (demandsValue !== undefined && notNull === !demandsValue) {
      throw p.mistake(`column "${column.name}" cannot be both NULL and NOT NULL`, start);
    }
    notNull ??= demandsValue;
  }
  const { name, position } = column;
  return {
    kind: 'columnDeclaration',
    position,
    name,
    type,
    notNull: notNull ?? false,
    default: defaultValue,
    identity,
  };
}

export function parseColumnType(p: Parser): SqlType {
  const { position } = p;
  const type = parseType(p);
  if (type.kind === 'array') throw p.unsupported('a column of an array type', position);
  return type;
}

/** From DEFAULT, or Derby's WITH DEFAULT. */
export function parseDefault(p: Parser): Expression {
  p.accept('with');
  p.expect('default');
  return p.expression(Precedence.is);
}

/** Derby puts commas between the options, and PostgreSQL does not. */
function parseIdentity(p: Parser): Identity {
  const { position } = p.advance();
  const always = p.choose({ always: true, 'by default': false });
  p.expect('as');
  if (p.at('(')) throw p.unsupported('a column computed from other columns', position);
  p.expect('identity');
  let start: string | undefined;
  let increment: string | undefined;
  let autoIncrement: true | undefined;
  if (p.accept('(')) {
    do {
      const option = p.token;
      if (p.at('minvalue') || p.at('maxvalue') || p.at('cycle')) {
        throw p.unsupported(`${option.key.toUpperCase()} for an identity`);
      }
      const word = p.expectOneOf('start', 'increment', 'cache', 'no', 'auto_increment');
      if ((word === 'start' && start !== undefined) || (word === 'increment' && increment !== undefined)) {
        throw p.mistake('this option is given twice', option);
      }
      if (word === 'start') start = parseInt64(p, 'START', 'with');
      else if (word === 'increment') increment = parseInt64(p, 'INCREMENT', 'by');
      else if (word === 'cache') parseInteger(p, 'CACHE', 1);
      else if (word === 'auto_increment') autoIncrement = true;
      else p.expectOneOf('minvalue', 'maxvalue', 'cycle');
      if (increment === '0') throw p.invalid('INCREMENT must not be zero', option.position);
    } while (p.accept(',') || !p.accept(')'));
  }
  return {
    always,
    start: start ?? (increment?.startsWith('-') ? '-1' : '1'),
    increment: increment ?? '1',
    autoIncrement,
  };
}

export function parseInt64(p: Parser, what: string, optionalWord: string): string {
  p.accept(optionalWord);
  const { position } = p;
  const text = parseIntegerText(p, what);
  const value = text.length > MAX_INT64_TEXT_LENGTH ? undefined : BigInt(text);
  if (value === undefined || value > MAX_INT64 || value < -MAX_INT64 - 1n) {
    throw new SqlError('22003', `${what} is out of range for type bigint`, { position });
  }
  return String(value);
}
