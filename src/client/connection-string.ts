import type { PoolOptions } from './connect-options.js';
import { ConnectionError } from './errors.js';

type Pair = readonly [key: string, value: string];
type Reader = (value: string, key: string) => PoolOptions;

const URL_START = /^(?:jdbc:)?([a-z][a-z0-9+.-]*):\/\//i;
const SCHEMES = ['gridd', 'gridds', 'ws', 'wss', 'gemfirexd', 'sqlfire'];
/** `key=value`, where the value may be in quotes, and a quote inside them is doubled. */
const PAIR = /([^=;]+)=\s*(?:"((?:[^"]|"")*)"\s*|'((?:[^']|'')*)'\s*|((?![\s"'])[^;]*))(?:;[\s;]*|$)/gy;
/** `host`, `host:port`, `[v6]:port`, or GemFire's `host[port]`. */
const SERVER = /^(\[[^\]]+\]|[^:[\],]+)(?::(\d+)|\[(\d+)\])?$/;
const SETTING_PREFIX = 'settings.';

const text =
  (option: keyof PoolOptions): Reader =>
  (value) => ({ [option]: value });

const truth =
  (option: keyof PoolOptions): Reader =>
  (value, key) => {
    if (!/^(true|yes|on|1|false|no|off|0)$/i.test(value)) throw invalid(`${key} must be true or false`);
    return { [option]: /^(true|yes|on|1)$/i.test(value) };
  };

const count =
  (option: keyof PoolOptions, factor = 1): Reader =>
  (value, key) => {
    if (!/^\d+$/.test(value)) throw invalid(`${key} must be a whole number`);
    return { [option]: Number(value) * factor };
  };

/** By key in lower case, without blanks, hyphens and underscores. */
const READERS = new Map<string, Reader>(
  (
    [
      ['server datasource', parseServer],
      ['servers', (value) => ({ servers: value.split(',').map((server) => parseServer(server.trim())) })],
      ['host', text('host')],
      ['port', count('port')],
      ['user userid uid username', text('user')],
      ['password pwd', text('password')],
      ['tls ssl encrypt', truth('tls')],
      ['database initialcatalog', text('database')],
      ['dialect', text('dialect')],
      ['isolation', (value, key) => text('isolation')(value.toLowerCase().replace(/[_-]/, ' '), key)],
      ['connecttimeoutms', count('connectTimeoutMs')],
      ['connecttimeout connectiontimeout', count('connectTimeoutMs', 1000)],
      ['reconnect', truth('reconnect')],
      ['routing', truth('routing')],
      ['unordered', truth('unordered')],
      ['reconnecttimeoutms', count('reconnectTimeoutMs')],
      ['idletransactionwaitms', count('idleTransactionWaitMs')],
      ['maxconnections maxpoolsize', count('maxConnections')],
      ['maxwaiting', count('maxWaiting')],
      ['waittimeoutms', count('waitTimeoutMs')],
      ['idletimeoutms', count('idleTimeoutMs')],
    ] satisfies [string, Reader][]
  ).flatMap(([keys, reader]) => keys.split(' ').map((key) => [key, reader] as const)),
);

/**
 * The options that a connection string or URL stands for. Throws a `ConnectionError`, which never quotes a value.
 *
 * @example
 * parseConnectionString('server=localhost:1527; user=ana');
 * parseConnectionString('gridd://ana@localhost:1527/shop?reconnect=true');
 */
export function parseConnectionString(connectionString: string): PoolOptions {
  const trimmed = connectionString.trim();
  const pairs = URL_START.test(trimmed) ? pairsOfUrl(trimmed) : pairsOfList(trimmed);
  if (pairs.length === 0) throw invalid('it names no server');
  const options: PoolOptions = {};
  const settings: Pair[] = [];
  for (const [key, value] of pairs) {
    const reader = READERS.get(key.toLowerCase().replace(/[\s_-]/g, ''));
    if (reader) Object.assign(options, reader(value, key));
    else if (key.toLowerCase().startsWith(SETTING_PREFIX)) settings.push([key.slice(SETTING_PREFIX.length), value]);
    else throw invalid(`"${key}" is not a known key`);
  }
  return settings.length === 0 ? options : { ...options, settings: Object.fromEntries(settings) };
}

/** Options from either form of target, with those of `overrides` that are defined on top. */
export function optionsOf<Options extends PoolOptions>(target: string | Options, overrides?: Options): Options {
  const base = typeof target === 'string' ? parseConnectionString(target) : target;
  const defined = Object.entries(overrides ?? {}).filter(([, value]) => value !== undefined);
  return { ...base, ...Object.fromEntries(defined), settings: { ...base.settings, ...overrides?.settings } } as Options;
}

function pairsOfList(list: string): Pair[] {
  if (list !== '' && !list.includes('=')) return [['server', list]];
  let end = 0;
  const pairs = Array.from(list.matchAll(PAIR), ([whole, key, doubleQuoted, singleQuoted, bare]): Pair => {
    end += whole.length;
    return [key.trim(), doubleQuoted?.replaceAll('""', '"') ?? singleQuoted?.replaceAll("''", "'") ?? bare.trim()];
  });
  if (end < list.length) throw invalid(`key=value was expected at character ${end + 1}`);
  return pairs;
}

function pairsOfUrl(url: string): Pair[] {
  const [start, scheme] = URL_START.exec(url) as RegExpExecArray;
  if (!SCHEMES.includes(scheme.toLowerCase())) throw invalid(`a URL must start with gridd://, not ${scheme}://`);
  // JDBC puts its attributes after a semicolon.
  const [, address, attributes = ''] = /^([^;]*);?(.*)$/s.exec(url.slice(start.length)) as RegExpExecArray;
  const isJdbc = /^jdbc:/i.test(url);
  const pairs: Pair[] = /^(gridds|wss)$/i.test(scheme) ? [['tls', 'true']] : [];
  try {
    const whole = isJdbc ? address : url.slice(start.length);
    // A URL proper has only one host.
    const [, login = '', hosts, rest] = /^([^/?#]*@)?([^/?#]*)(.*)$/s.exec(whole) as RegExpExecArray;
    const isList = hosts.includes(',');
    const parsed = new URL(`gridd://${isList ? `${login}host${rest}` : whole}`);
    const parts = {
      server: isList ? '' : parsed.host,
      servers: isList ? hosts : '',
      user: parsed.username,
      password: parsed.password,
    };
    for (const [key, value] of Object.entries({ ...parts, database: parsed.pathname.slice(1) })) {
      if (value !== '') pairs.push([key, decodeURIComponent(value)]);
    }
    pairs.push(...parsed.searchParams);
  } catch {
    throw invalid('it is not a valid URL');
  }
  return isJdbc ? [...pairs, ...pairsOfList(attributes)] : pairs;
}

export function parseServer(value: string): { host: string; port?: number } {
  const [, host, port, bracketedPort] = SERVER.exec(value) ?? [];
  if (host === undefined) throw invalid('the server must be one host or host:port; a list needs the key servers');
  return (port ?? bracketedPort) === undefined ? { host } : { host, port: Number(port ?? bracketedPort) };
}

function invalid(reason: string): ConnectionError {
  return new ConnectionError('08001', `invalid connection string: ${reason}`);
}
