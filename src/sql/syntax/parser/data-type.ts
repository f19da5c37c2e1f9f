import { SqlError } from '../../sql-error.js';
import * as catalogTypes from '../../types/catalog-types.js';
import type { SqlType } from '../../types/sql-type.js';
import * as types from '../../types/sql-type.js';
import { MAX_INT32, parseInteger } from './constants.js';
import { parseLabel } from './names.js';
import type { TokenCursor } from './token-cursor.js';

// PostgreSQL's limits.
const MAX_TEXT_LENGTH = 10_485_760;
const MAX_DECIMAL_PRECISION = 1000;
const MAX_TIME_PRECISION = 6;
const REAL_BITS = 24;
const DOUBLE_BITS = 53;
// Derby's limits.
const MAX_BINARY_LENGTH = 254;
const MAX_VARBINARY_LENGTH = 32_672;
const LONG_VARCHAR_LENGTH = 32_700;

const SIZE_UNITS = { k: 2 ** 10, m: 2 ** 20, g: 2 ** 30 };

/** Reads what follows a type's first word. */
type TypeRule = (p: TokenCursor) => SqlType;

const SPELLINGS: readonly (readonly [string, SqlType | TypeRule])[] = [
  ['boolean bool', types.BOOLEAN],
  ['smallint int2', types.SMALLINT],
  ['integer int int4', types.INTEGER],
  ['bigint int8', types.BIGINT],
  ['real float4', types.REAL],
  ['float8', types.DOUBLE],
  ['double', parseDouble],
  ['float', parseFloatBits],
  ['decimal dec numeric', parseDecimal],
  ['text', types.TEXT],
  ['char character nchar', parseCharacter],
  ['national', parseNational],
  ['bpchar', (p) => sized('char', parseLength(p, 'CHAR', MAX_TEXT_LENGTH))],
  ['varchar nvarchar', parseVarchar],
  ['long', parseLong],
  ['clob nclob', (p) => parseLargeObject(p, 'clob')],
  ['blob', (p) => parseLargeObject(p, 'blob')],
  ['binary', parseBinary],
  ['varbinary', parseVarbinary],
  ['bytea', types.BYTEA],
  ['uuid', types.UUID],
  ['json jsonb', types.JSON_TYPE],
  ['date', types.DATE],
  ['time', (p) => parseTime(p, 'time')],
  ['timestamp', (p) => parseTime(p, 'timestamp')],
  ['timestamptz', (p) => parseTime(p, 'timestamptz')],
  ['interval', parseIntervalType],
  ['name', catalogTypes.NAME],
  ['oid', catalogTypes.OID],
  ['regclass', catalogTypes.REGCLASS],
  ['regtype', catalogTypes.REGTYPE],
  ['regproc', catalogTypes.REGPROC],
  ['regnamespace', catalogTypes.REGNAMESPACE],
  ['regrole', catalogTypes.REGROLE],
  ['int2vector', catalogTypes.INT2VECTOR],
  ['oidvector', catalogTypes.OIDVECTOR],
];

const TYPES_BY_WORD = new Map(SPELLINGS.flatMap(([words, type]) => words.split(' ').map((word) => [word, type])));

const MISSING_TYPES = new Set(
  'bit varbit timetz money xml inet cidr macaddr point tsvector tsquery regprocedure'.split(' '),
);

export function isTypeWord(word: string): boolean {
  return TYPES_BY_WORD.has(word);
}

/** Whether `second` goes on with a type that starts with `first`, and so `first` is not some other name. */
export function continuesType(first: string, second: string): boolean {
  switch (first) {
    case 'double':
      return second === 'precision';
    case 'national':
      return second === 'char' || second === 'character';
    case 'long':
      return second === 'varchar' || second === 'varbinary';
    case 'char':
    case 'character':
    case 'nchar':
    case 'binary':
      return second === 'varying' || second === 'large';
    default:
      return false;
  }
}

/** A type in any of PostgreSQL's or Derby's spellings, arrays included. */
export function parseType(p: TokenCursor): SqlType {
  const element = parseScalarType(p);
  let isArray = p.accept('array');
  // PostgreSQL ignores an array type's sizes and its number of dimensions.
  while (p.accept('[')) {
    if (!p.at(']')) parseInteger(p, 'the size of an array', 0);
    p.expect(']');
    isArray = true;
  }
  if (isArray && element.kind === 'array') throw p.unsupported('an array of more than one dimension');
  return isArray ? { kind: 'array', element } : element;
}

export function parseScalarType(p: TokenCursor): SqlType {
  const { position } = p;
  if (!p.atName()) throw p.unexpected('a data type');
  let isKeyword = p.token.type === 'word';
  let word = p.advance().text;
  if (p.accept('.')) {
    isKeyword = false;
    word = (word === 'pg_catalog' ? '' : `${word}.`) + parseLabel(p, 'a data type');
  }
  if (word === 'char' && !isKeyword) return catalogTypes.ONE_CHAR;
  const type = TYPES_BY_WORD.get(word);
  if (type !== undefined) return typeof type === 'function' ? type(p) : type;
  if (MISSING_TYPES.has(word)) throw p.unsupported(`type ${word}`, position);
  throw new SqlError('42704', `type "${word}" does not exist`, { position });
}

/** The digits of a second's fraction, in parentheses, if they are there. */
export function parseTimePrecision(p: TokenCursor): number | undefined {
  return parseModifier(p, 'the precision of seconds', 0, MAX_TIME_PRECISION);
}

function parseModifier(p: TokenCursor, what: string, min: number, max: number): number | undefined {
  if (!p.accept('(')) return undefined;
  const value = parseInteger(p, what, min, max);
  p.expect(')');
  return value;
}

function parseLength(p: TokenCursor, type: string, max: number): number | undefined {
  return parseModifier(p, `the length of ${type}`, 1, max);
}

function sized(kind: 'char' | 'varchar' | 'binary' | 'varbinary', length: number | undefined): SqlType {
  return length === undefined ? { kind } : { kind, length };
}

function parseDouble(p: TokenCursor): SqlType {
  p.accept('precision');
  return types.DOUBLE;
}

function parseFloatBits(p: TokenCursor): SqlType {
  const bits = parseModifier(p, 'the precision of FLOAT', 1, DOUBLE_BITS) ?? DOUBLE_BITS;
  return bits <= REAL_BITS ? types.REAL : types.DOUBLE;
}

function parseDecimal(p: TokenCursor): SqlType {
  if (!p.accept('(')) return types.DECIMAL;
  const precision = parseInteger(p, 'the precision of DECIMAL', 1, MAX_DECIMAL_PRECISION);
  const scale = p.accept(',') ? parseInteger(p, 'the scale of DECIMAL', 0, precision) : 0;
  p.expect(')');
  return { kind: 'decimal', precision, scale };
}

function parseNational(p: TokenCursor): SqlType {
  p.expectOneOf('character', 'char');
  return parseCharacter(p);
}

function parseCharacter(p: TokenCursor): SqlType {
  if (p.accept('varying')) return parseVarchar(p);
  if (p.acceptPhrase('large', 'object')) return parseLargeObject(p, 'clob');
  if (atBitData(p)) return parseBitData(p, parseFixedBinary);
  return { kind: 'char', length: parseLength(p, 'CHAR', MAX_TEXT_LENGTH) ?? 1 };
}

function parseVarchar(p: TokenCursor): SqlType {
  if (atBitData(p)) return parseBitData(p, parseVarbinary);
  return sized('varchar', parseLength(p, 'VARCHAR', MAX_TEXT_LENGTH));
}

/** Looks past the length, whose limit depends on whether FOR BIT DATA follows it. */
function atBitData(p: TokenCursor): boolean {
  return p.at('(') ? p.peek(3).key === 'for' && p.peek(4).key === 'bit' : p.atPhrase('for', 'bit');
}

function parseBitData(p: TokenCursor, rule: TypeRule): SqlType {
  const type = rule(p);
  p.expectPhrase('for', 'bit', 'data');
  return type;
}

function parseBinary(p: TokenCursor): SqlType {
  if (p.accept('varying')) return parseVarbinary(p);
  return p.acceptPhrase('large', 'object') ? parseLargeObject(p, 'blob') : parseFixedBinary(p);
}

function parseFixedBinary(p: TokenCursor): SqlType {
  return { kind: 'binary', length: parseLength(p, 'CHAR FOR BIT DATA', MAX_BINARY_LENGTH) ?? 1 };
}

function parseVarbinary(p: TokenCursor): SqlType {
  return sized('varbinary', parseLength(p, 'VARCHAR FOR BIT DATA', MAX_VARBINARY_LENGTH));
}

function parseLong(p: TokenCursor): SqlType {
  const isBinary = p.expectOneOf('varchar', 'varbinary') === 'varbinary' || p.acceptPhrase('for', 'bit', 'data');
  return { kind: isBinary ? 'varbinary' : 'varchar', length: LONG_VARCHAR_LENGTH };
}

/** Without a length, a large object has the greatest one, which is more than any value can reach. */
function parseLargeObject(p: TokenCursor, kind: 'clob' | 'blob'): SqlType {
  if (!p.accept('(')) return { kind };
  const { position } = p;
  const what = `the length of ${kind.toUpperCase()}`;
  const attached = p.token.type === 'size' ? p.advance().text : undefined;
  const count = attached === undefined ? parseInteger(p, what, 1) : Number.parseInt(attached, 10);
  const unit = (attached?.at(-1) ?? p.acceptOneOf('k', 'm', 'g')) as keyof typeof SIZE_UNITS | undefined;
  const length = count * (unit === undefined ? 1 : SIZE_UNITS[unit]);
  // 2G is one more than the greatest length, and stands for it.
  if (length < 1 || length > MAX_INT32 + 1) throw p.invalid(`${what} must be between 1 and ${MAX_INT32}`, position);
  p.expect(')');
  return { kind, length: Math.min(length, MAX_INT32) };
}

function parseTime(p: TokenCursor, base: 'time' | 'timestamp' | 'timestamptz'): SqlType {
  const precision = parseTimePrecision(p);
  const { position } = p;
  const hasZone = p.acceptPhrase('with', 'time', 'zone');
  if (hasZone && base === 'time') throw p.unsupported('TIME WITH TIME ZONE', position);
  if (!hasZone && base !== 'timestamptz') p.acceptPhrase('without', 'time', 'zone');
  const kind = hasZone ? 'timestamptz' : base;
  return precision === undefined ? { kind } : { kind, precision };
}

function parseIntervalType(p: TokenCursor): SqlType {
  if (p.acceptPhrase('day', 'to', 'second')) return types.INTERVAL;
  if (['(', 'year', 'month', 'day', 'hour', 'minute', 'second'].includes(p.token.key)) {
    throw p.unsupported('an INTERVAL type with fields or a precision');
  }
  return types.INTERVAL;
}
