import { wordSet } from '../../syntax/lexer/word-set.js';
import { parseInteger, parseString } from '../../syntax/parser/constants.js';
import { isTypeWord, parseType } from '../../syntax/parser/data-type.js';
import { parseLabel } from '../../syntax/parser/names.js';
import type { SqlType } from '../../types/sql-type.js';
import * as types from '../../types/sql-type.js';
import type { DialectParser } from './dialect-parser.js';

export interface DeclaredType {
  readonly type: SqlType;
  /** Its first word; empty for a column of SQLite that has no type. */
  readonly name: string;
  readonly isUnsigned?: boolean;
  /** What an ENUM allows. */
  readonly choices?: readonly string[];
}

type Use = 'column' | 'cast';
/** `sizes` are the numbers in parentheses. MAX is Infinity. */
type TypeRule = SqlType | ((sizes: readonly number[], use: Use) => SqlType);

export const UNSIGNED_BIGINT: SqlType = { kind: 'decimal', precision: 20, scale: 0 };
const MAX_TIME_PRECISION = 6;
const REAL_BITS = 24;

function table(rules: readonly (readonly [string, TypeRule])[]): ReadonlyMap<string, TypeRule> {
  return new Map(rules.flatMap(([names, rule]) => [...wordSet(names)].map((name) => [name, rule])));
}

function decimal(defaultPrecision: number): TypeRule {
  return ([precision = defaultPrecision, scale = 0]) => ({ kind: 'decimal', precision, scale });
}

function clock(kind: 'time' | 'timestamp' | 'timestamptz', defaultPrecision: number): TypeRule {
  return ([precision = defaultPrecision]) => ({ kind, precision: Math.min(precision, MAX_TIME_PRECISION) });
}

/** Without a length, a column holds one character and a cast has no limit. */
function text(kind: 'char' | 'varchar'): TypeRule {
  return (sizes, use) => {
    const [length = use === 'column' ? 1 : Number.POSITIVE_INFINITY] = sizes;
    return Number.isFinite(length) && length > 0 ? { kind, length } : types.TEXT;
  };
}

const MYSQL_TYPES = table([
  ['tinyint smallint bool boolean year', types.SMALLINT],
  ['mediumint int integer', types.INTEGER],
  ['bigint serial signed', types.BIGINT],
  ['unsigned', UNSIGNED_BIGINT],
  ['bit', ([length = 1]) => (length < 64 ? types.BIGINT : UNSIGNED_BIGINT)],
  ['decimal dec numeric fixed', decimal(10)],
  ['float', ([bits = 0, scale]) => (scale === undefined && bits > REAL_BITS ? types.DOUBLE : types.REAL)],
  ['double real', types.DOUBLE],
  // MySQL gives a CHAR back without its padding.
  ['char character nchar varchar nvarchar', text('varchar')],
  ['tinytext text mediumtext longtext enum set', types.TEXT],
  ['binary varbinary tinyblob blob mediumblob longblob', types.BYTEA],
  ['time', clock('time', 0)],
  ['datetime timestamp', clock('timestamp', 0)],
]);

const TRANSACT_SQL_TYPES = table([
  ['bit tinyint smallint', types.SMALLINT],
  ['int integer', types.INTEGER],
  ['bigint', types.BIGINT],
  ['decimal dec numeric', decimal(18)],
  ['money', { kind: 'decimal', precision: 19, scale: 4 }],
  ['smallmoney', { kind: 'decimal', precision: 10, scale: 4 }],
  ['float', ([bits = 53]) => (bits > REAL_BITS ? types.DOUBLE : types.REAL)],
  ['real', types.REAL],
  ['char nchar', text('char')],
  ['varchar nvarchar', text('varchar')],
  ['text ntext sysname', types.TEXT],
  ['binary varbinary image', types.BYTEA],
  ['uniqueidentifier', types.UUID],
  ['date', types.DATE],
  ['time', clock('time', MAX_TIME_PRECISION)],
  ['smalldatetime', clock('timestamp', 0)],
  ['datetime', clock('timestamp', 3)],
  ['datetime2', clock('timestamp', MAX_TIME_PRECISION)],
  ['datetimeoffset', clock('timestamptz', MAX_TIME_PRECISION)],
]);

const WIDER_IF_UNSIGNED = new Map<string, SqlType>([
  ['smallint', types.INTEGER],
  ['int', types.BIGINT],
  ['integer', types.BIGINT],
  ['bigint', UNSIGNED_BIGINT],
]);

/** SQLite goes by parts of a type's name, and keeps dates as text. */
const SQLITE_TYPES: readonly (readonly [RegExp, SqlType])[] = [
  [/int|bool/, types.BIGINT],
  [/char|clob|text|date|time|string|json|uuid|guid|^any$|^$/, types.TEXT],
  [/blob|binary/, types.BYTEA],
  [/real|floa|doub/, types.DOUBLE],
];
const AFTER_SQLITE_TYPE = wordSet('constraint primary not null unique check default collate references generated as');

export function parseDialectType(p: DialectParser, use: Use): DeclaredType {
  if (p.dialect === 'sqlite') return parseSqliteType(p);
  const { text: name, position } = p.token;
  const rule = (p.dialect === 'transactsql' ? TRANSACT_SQL_TYPES : MYSQL_TYPES).get(name);
  // Transact-SQL's TIMESTAMP is a row version, and no time.
  const isGridType = isTypeWord(name) && !(p.dialect === 'transactsql' && name === 'timestamp');
  if (isGridType && (rule === undefined || p.dialect === undefined)) return { type: parseType(p), name };
  parseLabel(p, 'a data type');
  if (rule === undefined) throw p.unsupported(`the type ${name.toUpperCase()}`, position);
  if (name === 'enum' || name === 'set') {
    const choices = p.parenthesizedList(() => parseString(p, 'a value'));
    if (name === 'set') p.warnings.add('a SET column is TEXT in gridd, and its values are not checked');
    return { type: types.TEXT, name, choices: name === 'enum' ? choices : undefined };
  }
  p.acceptOneOf('precision', 'varying', 'integer', 'int');
  const sizes = parseSizes(p);
  const type = typeof rule === 'function' ? rule(sizes, use) : rule;
  const isUnsigned = p.acceptOneOf('unsigned', 'signed') === 'unsigned';
  if (p.accept('zerofill')) p.warnings.ignore('zerofill');
  if (p.accept('charset') || p.acceptPhrase('character', 'set')) {
    parseLabel(p, 'a character set');
    if (use === 'column') p.warnings.ignore('character set');
  }
  return { type: (isUnsigned && WIDER_IF_UNSIGNED.get(name)) || type, name, isUnsigned };
}

function parseSizes(p: DialectParser): number[] {
  return p.at('(')
    ? p.parenthesizedList(() => (p.accept('max') ? Number.POSITIVE_INFINITY : parseInteger(p, 'a size', 0)))
    : [];
}

/** SQLite holds no value to a length or a scale, so neither is kept. */
function parseSqliteType(p: DialectParser): DeclaredType {
  const words: string[] = [];
  while (p.token.type === 'quotedName' || (p.token.type === 'word' && !AFTER_SQLITE_TYPE.has(p.token.key))) {
    words.push(p.advance().text);
  }
  parseSizes(p);
  const name = words.join(' ');
  if (name === '' || name === 'any') p.warnings.add('a column without a type is TEXT in gridd');
  return { type: SQLITE_TYPES.find(([pattern]) => pattern.test(name))?.[1] ?? types.DECIMAL, name };
}
