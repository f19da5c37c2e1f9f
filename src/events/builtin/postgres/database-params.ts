import { parseConnectorParams, parseUrl } from '../connector-params.js';

export const POSTGRES_SCHEMES: readonly string[] = ['postgresql', 'postgres'];

/** JDBC's settings that `pg` reads from a URL under the same names. */
const SHARED_SETTINGS = new Set(['user', 'password', 'ssl', 'sslmode', 'sslcert', 'sslkey', 'sslrootcert']);
const NAMED_FIELD =
  /^\s*(user|password|secret|transformation|keysize|skipidentitycolumns|errorfile|numerrortries)=(.*)$/is;

export interface DatabaseParams {
  readonly url: URL;
  readonly options: ReadonlyMap<string, string>;
  /** One for each of GemFire XD's or JDBC's settings that has no effect here. */
  readonly warnings: readonly string[];
}

/** The settings after the URL: `[true|false,]user,password`, or `name=value` fields. */
function trailingSettings(fields: readonly string[]): [name: string, value: string][] {
  const hasFlag = /^\s*(true|false)\s*$/i.test(fields[0] ?? '');
  const settings: [string, string][] = hasFlag ? [['skipidentitycolumns', fields[0]]] : [];
  const unnamed: string[] = [];
  for (const field of fields.slice(settings.length)) {
    const [, name, value] = NAMED_FIELD.exec(field) ?? [];
    if (name === undefined) unnamed.push(field);
    else settings.push([name.toLowerCase(), value.trim()]);
  }
  if (unnamed.length > 0) settings.push(['user', unnamed[0].trim()]);
  if (unnamed.length > 1) settings.push(['password', unnamed.slice(1).join(',').trim()]);
  return settings;
}

function parseJdbc(address: string, fields: readonly string[]): DatabaseParams {
  if (!address.startsWith('postgresql://')) throw new Error('the only JDBC URLs supported are jdbc:postgresql://…');
  const url = parseUrl(address, POSTGRES_SCHEMES);
  const settings = [...url.searchParams, ...trailingSettings(fields)];
  const options = new Map<string, string>();
  const warnings: string[] = [];
  url.search = '';
  for (const [name, value] of settings) {
    if (name === 'secret') throw new Error("GemFire XD's encrypted secret= is not supported; give password=");
    if (name === 'currentSchema') options.set('schema', value);
    else if (SHARED_SETTINGS.has(name)) url.searchParams.set(name, value);
    else warnings.push(`the setting ${name} has no effect`);
  }
  // `pg` would take ssl=false for a wish for TLS.
  if (url.searchParams.get('ssl') === 'false') url.searchParams.delete('ssl');
  return { url, options, warnings };
}

/** A PostgreSQL URL with options, or GemFire XD's `driver,jdbc:postgresql://…,user,password`. */
export function parseDatabaseParams(params: string, optionNames: readonly string[]): DatabaseParams {
  const [, jdbc] = /^\s*(?:[\w.$]+\s*,\s*)?jdbc:(.*)$/s.exec(params) ?? [];
  if (jdbc === undefined) return { ...parseConnectorParams(params, POSTGRES_SCHEMES, optionNames), warnings: [] };
  const [address, ...fields] = jdbc.split(',');
  return parseJdbc(address.trim(), fields);
}
