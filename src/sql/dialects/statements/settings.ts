import { SqlError } from '../../sql-error.js';
import { parseLabel, parseName, parseTableName } from '../../syntax/parser/names.js';
import type { Statement } from '../../syntax/tree/statement.js';
import type { DialectParser } from '../grammar/dialect-parser.js';
import type { Outcome, Reader } from './reader.js';

/** The modes that change how text is read. */
const LEXICAL_MODES =
  /\b(ansi|ansi_quotes|pipes_as_concat|no_backslash_escapes|high_not_precedence|oracle|mssql|postgresql)\b/i;
const CHARACTER_SET = /^(names|character_set_\w+)$/;
/** Transact-SQL's options that are always on here, and change what statements mean. */
const ALWAYS_ON = /^(ansi_nulls|quoted_identifier|concat_null_yields_null)$/;

function setSetting(name: string, value: string, position: number): Statement {
  return { kind: 'set', position, name, local: false, values: [value] };
}

function isOn(value: string): boolean {
  return !/^(0|off|false|no)$/i.test(value);
}

/** A database of the dialect is a schema of the grid. */
export function translateUse({ p }: Reader): Outcome {
  const { position } = p.advance();
  const name = parseName(p, 'a database name');
  const isServers = p.dialect === 'transactsql' && name === 'master';
  if (isServers) return { statements: [{ kind: 'reset', position, name: 'search_path' }], command: 'USE' };
  if (!p.context.schema.hasSchema(name)) throw new SqlError('3F000', `schema "${name}" does not exist`, { position });
  return { statements: [setSetting('search_path', name, position)], command: 'USE' };
}

export function translateMysqlSet(reader: Reader): Outcome {
  const { p } = reader;
  p.advance();
  const outcomes = p.list(() => {
    const { position } = p;
    const name = parseVariableName(p);
    if (name !== 'names' && !p.accept(':=')) p.expect('=');
    const value = parseSettingValue(reader);
    if (name === 'names' && p.accept('collate')) p.warnings.ignoreCollation(parseLabel(p, 'a collation'));
    return setMysqlVariable(reader, name, value, position);
  });
  const effect = (): void => {
    for (const outcome of outcomes) outcome.effect?.();
  };
  return { statements: outcomes.flatMap(({ statements }) => statements), command: 'SET', effect };
}

/** A user's variable keeps its `@`, and a global one gets the prefix `global.`. */
function parseVariableName(p: DialectParser): string {
  if (p.acceptPhrase('character', 'set')) throw p.unsupported('SET CHARACTER SET');
  const scope = p.acceptOneOf('session', 'local', 'global', '@@session', '@@local', '@@global');
  if (scope?.[0] === '@') p.expect('.');
  const name = parseLabel(p, 'a variable').replace(/^@@/, '');
  return scope?.endsWith('global') ? `global.${name}` : name;
}

function parseSettingValue({ p, state }: Reader): string {
  const { type, key, position } = p.token;
  if (key[0] !== '@') {
    const text = (p.accept('-') ? '-' : '') + p.advance().text;
    const isWhole = p.at(',') || p.at('collate') || p.atStatementEnd();
    if (isWhole && type !== 'end' && type !== 'parameter') return text;
    throw p.unsupported('SET with a value other than a constant or a variable', position);
  }
  const name = parseVariableName(p);
  if (name[0] === '@') return state.variable(name);
  if (CHARACTER_SET.test(name)) return 'utf8mb4';
  const own = { sql_mode: state.sqlMode, autocommit: String(state.autocommit) };
  return (
    (Object.hasOwn(own, name)
      ? own[name as keyof typeof own]
      : p.context.schema.setting(name.replace('time_zone', 'timezone'))) ?? ''
  );
}

function setMysqlVariable({ p, state }: Reader, name: string, value: string, position: number): Outcome {
  if (name[0] === '@') return { statements: [], effect: () => state.setVariable(name, value) };
  switch (name) {
    case 'autocommit':
      return setAutocommit(state, isOn(value));
    case 'foreign_key_checks':
      for (const parent of isOn(value) ? state.missingParents : []) {
        p.warnings.add(`the foreign keys to "${parent}" are not in effect, because that table or its key is missing`);
      }
      return { statements: [setSetting(name, isOn(value) ? 'on' : 'off', position)] };
    case 'sql_mode': {
      const mode = LEXICAL_MODES.exec(value)?.[0];
      if (mode !== undefined) throw p.unsupported(`the SQL mode ${mode.toUpperCase()}`, position);
      if (!/^(no_auto_value_on_zero)?$/i.test(value))
        p.warnings.add('of the SQL modes, only NO_AUTO_VALUE_ON_ZERO has an effect in gridd');
      return { statements: [], effect: () => Object.assign(state, { sqlMode: value }) };
    }
    case 'time_zone': {
      // The grid reads the sign of an offset as POSIX does.
      const zone = value.replace(/^[-+](?=\d)/, (sign) => (sign === '+' ? 'UTC-' : 'UTC+'));
      return { statements: [setSetting('timezone', /^(system|utc.0+:00)$/i.test(zone) ? 'UTC' : zone, position)] };
    }
    default:
      if (p.context.schema.setting(name) !== undefined) return { statements: [setSetting(name, value, position)] };
      if (!(CHARACTER_SET.test(name) && /^utf8/i.test(value))) p.warnings.ignore(`set ${name}`);
      return { statements: [] };
  }
}

function setAutocommit(state: Reader['state'], autocommit: boolean): Outcome {
  return { statements: [], command: 'SET', effect: () => Object.assign(state, { autocommit }) };
}

export function translateTransactSqlSet({ p, state }: Reader): Outcome {
  const { position } = p.advance();
  if (p.token.type === 'parameter') throw p.unsupported('a variable');
  const names = p.list(() => parseLabel(p, 'an option'));
  // An identity column always takes a value that is given.
  if (names[0] === 'identity_insert') parseTableName(p);
  const value = p
    .takeRest()
    .map(({ text }) => text)
    .join('');
  for (const name of names) {
    if (name === 'implicit_transactions') return setAutocommit(state, !isOn(value));
    if (name === 'lock_timeout')
      return { statements: [setSetting(name, value === '-1' ? '0' : value === '0' ? '1' : value, position)] };
    const changesMeaning = ALWAYS_ON.test(name)
      ? !isOn(value)
      : /^(rowcount|noexec|parseonly|fmtonly|dateformat|datefirst)$/.test(name) && !/^(0|off|mdy|ymd|7)$/.test(value);
    if (changesMeaning) throw p.unsupported(`SET ${name.toUpperCase()} ${value.toUpperCase()}`, position);
    if (!ALWAYS_ON.test(name) && name !== 'identity_insert') p.warnings.ignore(`set ${name}`);
  }
  return { statements: [], command: 'SET' };
}

export function translatePragma({ p }: Reader): Outcome {
  const { position } = p.advance();
  const { name } = parseTableName(p);
  if (!p.accept('=')) throw p.unsupported(`reading PRAGMA ${name}`, position);
  const value = p
    .takeRest()
    .map(({ text }) => text)
    .join('');
  if (name === 'case_sensitive_like' && isOn(value)) throw p.unsupported(`PRAGMA ${name}`, position);
  if (name !== 'foreign_keys') p.warnings.ignore(`pragma ${name}`);
  const statements =
    name === 'foreign_keys' ? [setSetting('foreign_key_checks', isOn(value) ? 'on' : 'off', position)] : [];
  return { statements, command: 'PRAGMA' };
}
