import { notSupported, SqlError } from '../../sql/sql-error.js';
import { MAX_NAME_LENGTH } from '../../sql/syntax/limits.js';
import { resolveTimeZone } from '../../sql/types/time-zone.js';
import type { Isolation } from '../transactions/transaction.js';

export interface SettingDefinition {
  /** As SHOW and PostgreSQL's ParameterStatus spell it. */
  readonly name: string;
  readonly initial: string;
  /** Checks a value, and returns it as SHOW prints it. Absent for a setting that cannot be changed. */
  readonly normalize?: (value: string, name: string) => string;
  /** Clients of the PostgreSQL protocol are told of its changes. */
  readonly isReported?: boolean;
  /** It is accepted for the sake of tools that set it. */
  readonly hasNoEffect?: boolean;
}

const MILLISECONDS_BY_UNIT: ReadonlyMap<string, number> = new Map([
  ['d', 86_400_000],
  ['h', 3_600_000],
  ['min', 60_000],
  ['s', 1000],
  ['ms', 1],
  ['us', 0.001],
]);
const MAX_TIMEOUT_MS = 2 ** 31 - 1;
export const MESSAGE_LEVELS: readonly string[] = [
  'debug5',
  'debug4',
  'debug3',
  'debug2',
  'debug1',
  'log',
  'notice',
  'warning',
  'error',
];

function invalid(name: string, value: string, hint: string): SqlError {
  return new SqlError('22023', `invalid value for parameter "${name}": "${value}"`, { hint });
}

export function parseDurationMs(value: string, name: string): number {
  const [, amount, unit] = /^\s*(\d+(?:\.\d+)?)\s*([a-z]*)\s*$/.exec(value) ?? [];
  const durationMs = Math.round(Number(amount) * (MILLISECONDS_BY_UNIT.get(unit || 'ms') ?? Number.NaN));
  if (durationMs <= MAX_TIMEOUT_MS) return durationMs;
  throw invalid(name, value, `Give 0 to ${MAX_TIMEOUT_MS} milliseconds, or a number with ms, s, min, h or d.`);
}

function duration(value: string, name: string): string {
  const durationMs = parseDurationMs(value, name);
  if (durationMs === 0) return '0';
  const [unit, unitMs] = [...MILLISECONDS_BY_UNIT].find(([, each]) => durationMs % each === 0) as [string, number];
  return `${durationMs / unitMs}${unit}`;
}

export function onOrOff(value: string, name: string): 'on' | 'off' {
  if (/^(on|t|true|y|yes|1)$/i.test(value)) return 'on';
  if (/^(off|f|false|n|no|0)$/i.test(value)) return 'off';
  throw invalid(name, value, 'Give on or off.');
}

/** READ UNCOMMITTED is READ COMMITTED, as in PostgreSQL. */
export function parseIsolation(value: string, name: string): Isolation {
  const level = value.toLowerCase();
  if (level === 'repeatable read') return level;
  if (level === 'read committed' || level === 'read uncommitted') return 'read committed';
  if (level !== 'serializable') throw invalid(name, value, "Give 'read committed' or 'repeatable read'.");
  throw notSupported('the isolation level SERIALIZABLE', {
    hint: 'Use REPEATABLE READ, which is snapshot isolation, with SELECT … FOR UPDATE against write skew.',
  });
}

/** For a setting of which only one behaviour exists. */
function only(accepted: RegExp, canonical: string): NonNullable<SettingDefinition['normalize']> {
  return (value, name) => {
    if (accepted.test(value.trim())) return canonical;
    throw notSupported(`setting ${name} to "${value}"`, { hint: `It is always ${canonical}.` });
  };
}

function messageLevel(value: string, name: string): string {
  const level = value.toLowerCase() === 'debug' ? 'debug2' : value.toLowerCase();
  if (MESSAGE_LEVELS.includes(level)) return level;
  throw invalid(name, value, `Give one of ${MESSAGE_LEVELS.join(', ')}.`);
}

function floatDigits(value: string, name: string): string {
  if (/^[1-3]$/.test(value)) return value;
  throw notSupported(`setting ${name} to "${value}"`, { hint: 'Floats always print exactly, as for 1 to 3.' });
}

const asGiven = (value: string): string => value;

const DEFINITIONS: readonly SettingDefinition[] = [
  { name: 'application_name', initial: '', normalize: asGiven, isReported: true },
  { name: 'bytea_output', initial: 'hex', normalize: only(/^hex$/i, 'hex') },
  {
    name: 'client_encoding',
    initial: 'UTF8',
    normalize: only(/^'?(utf-?8|unicode|sql_ascii)'?$/i, 'UTF8'),
    isReported: true,
  },
  { name: 'client_min_messages', initial: 'notice', normalize: messageLevel },
  {
    name: 'DateStyle',
    initial: 'ISO, MDY',
    normalize: only(/^(iso|mdy|us|default|[\s,])+$/i, 'ISO, MDY'),
    isReported: true,
  },
  { name: 'default_transaction_isolation', initial: 'read committed', normalize: parseIsolation },
  { name: 'default_transaction_read_only', initial: 'off', normalize: onOrOff, isReported: true },
  { name: 'extra_float_digits', initial: '1', normalize: floatDigits },
  { name: 'foreign_key_checks', initial: 'on', normalize: onOrOff },
  { name: 'idle_in_transaction_session_timeout', initial: '0', normalize: duration },
  { name: 'idle_session_timeout', initial: '0', normalize: duration },
  { name: 'in_hot_standby', initial: 'off', isReported: true },
  { name: 'integer_datetimes', initial: 'on', isReported: true },
  { name: 'IntervalStyle', initial: 'postgres', normalize: only(/^postgres$/i, 'postgres'), isReported: true },
  { name: 'is_superuser', initial: 'on', isReported: true },
  { name: 'lc_collate', initial: 'C' },
  { name: 'lc_ctype', initial: 'C' },
  { name: 'lock_timeout', initial: '1min', normalize: duration },
  { name: 'max_identifier_length', initial: String(MAX_NAME_LENGTH) },
  { name: 'max_index_keys', initial: '32' },
  { name: 'password_encryption', initial: 'scram-sha-256', normalize: only(/^scram-sha-256$/i, 'scram-sha-256') },
  { name: 'search_path', initial: 'app', normalize: asGiven },
  { name: 'server_encoding', initial: 'UTF8', isReported: true },
  { name: 'server_version', initial: '15.0', isReported: true },
  { name: 'server_version_num', initial: '150000' },
  { name: 'session_authorization', initial: '', isReported: true },
  { name: 'standard_conforming_strings', initial: 'on', normalize: only(/^(on|true|1)$/i, 'on'), isReported: true },
  { name: 'statement_timeout', initial: '0', normalize: duration },
  { name: 'TimeZone', initial: 'UTC', normalize: resolveTimeZone, isReported: true },
  ...Object.entries({
    check_function_bodies: 'on',
    default_table_access_method: 'heap',
    default_tablespace: '',
    enable_hashjoin: 'on',
    enable_indexscan: 'on',
    enable_nestloop: 'on',
    enable_seqscan: 'on',
    jit: 'off',
    maintenance_work_mem: '64MB',
    row_security: 'on',
    synchronous_commit: 'on',
    work_mem: '4MB',
    xmloption: 'content',
  }).map(([name, initial]) => ({ name, initial, normalize: asGiven, hasNoEffect: true })),
];

/** By name in lower case. */
export const SETTING_DEFINITIONS: ReadonlyMap<string, SettingDefinition> = new Map(
  DEFINITIONS.map((definition) => [definition.name.toLowerCase(), definition]),
);
