import { QueryError } from '../../../client/index.js';
import { DEFAULT_PORT } from '../../../protocol/requests.js';
import type { Dialect } from '../../../sql/dialects/dialect.js';
import type { Address } from '../../address.js';
import { isName, keyOf, readTokens, type Token } from '../tokens.js';

export const LISTINGS = ['tables', 'views', 'indexes', 'schemas'] as const;

export interface TableName {
  readonly schema?: string;
  readonly name: string;
}

export interface ShowCommand {
  readonly kind: 'show';
  readonly listing: (typeof LISTINGS)[number];
  readonly schema?: string;
  readonly table?: TableName;
}

interface Credentials {
  readonly user?: string;
  readonly password?: string;
}

/** A statement of gfxd's that is for the command, not for the server. */
export type ScriptCommand =
  | { readonly kind: 'run'; readonly path: string }
  | { readonly kind: 'connect'; readonly address: Address & Credentials }
  | { readonly kind: 'autocommit' | 'timing'; readonly isOn: boolean }
  | { readonly kind: 'describe'; readonly table: TableName }
  | ShowCommand
  | { readonly kind: 'help' | 'exit' };

/** `host:port` or `host[port]`. */
const ADDRESS = /^(\[[0-9a-f:]+\]|[\w.-]+)(?::(\d+)|\[(\d+)\])?\/?$/i;
/** One more than the longest command has, to see that nothing follows it. */
const MAX_TOKENS = 8;

/** Undefined for SQL. Throws `QueryError` for a command that is written wrongly. */
export function parseScriptCommand(sql: string, dialect: Dialect | undefined): ScriptCommand | undefined {
  const [first, ...rest] = readTokens(sql, dialect, MAX_TOKENS);
  const word = keyOf(first);
  switch (word) {
    case 'run':
      return { kind: 'run', path: loneString(rest) ?? misspelt("run 'file'") };
    case 'connect':
      return { kind: 'connect', address: parseAddress(keyOf(rest[0]) === 'client' ? rest.slice(1) : []) };
    case 'autocommit':
    case 'timing':
    case 'elapsedtime':
      if (rest.length !== 1 || !['on', 'off'].includes(keyOf(rest[0]))) misspelt(`${word} on or ${word} off`);
      return { kind: word === 'autocommit' ? word : 'timing', isOn: keyOf(rest[0]) === 'on' };
    case 'describe':
    case 'desc':
      return { kind: 'describe', table: parseTableName(rest) ?? misspelt('describe [schema.]table') };
    case 'show':
      return parseShow(rest);
    case 'help':
      return rest.length === 0 ? { kind: 'help' } : misspelt('help, with nothing after it');
    case 'exit':
    case 'quit':
      return rest.length === 0 ? { kind: 'exit' } : undefined;
    default:
      return undefined;
  }
}

/** Any other SHOW names a setting, and is the server's. */
function parseShow([what, preposition, ...rest]: readonly Token[]): ShowCommand | undefined {
  const listing = LISTINGS.find((each) => each === keyOf(what));
  if (listing === undefined) return undefined;
  if (preposition === undefined) return { kind: 'show', listing };
  if (listing === 'schemas') return misspelt('show schemas');
  const form = listing === 'indexes' ? 'show indexes [in schema | from table]' : `show ${listing} [in schema]`;
  const name = parseTableName(rest) ?? misspelt(form);
  if (listing === 'indexes' && keyOf(preposition) === 'from') return { kind: 'show', listing, table: name };
  if (!['in', 'from'].includes(keyOf(preposition)) || name.schema !== undefined) misspelt(form);
  return { kind: 'show', listing, schema: name.name };
}

/** gfxd also takes the name in a string. */
function parseTableName(tokens: readonly Token[]): TableName | undefined {
  const text = loneString(tokens);
  const [first, dot, second, more] = text === undefined ? tokens : readTokens(text, undefined, MAX_TOKENS);
  if (!isName(first) || more !== undefined) return undefined;
  if (dot === undefined) return { name: first.value };
  return keyOf(dot) === '.' && isName(second) ? { schema: first.value, name: second.value } : undefined;
}

/** gfxd takes a login as words after the address, or as attributes inside it. */
function parseAddress([first, ...rest]: readonly Token[]): Address & Credentials {
  const form = "connect client 'host:port' [user 'name' password 'text']";
  const [written, ...attributes] = (first?.kind === 'string' ? first.value : '').split(';');
  const [, host, colonPort, bracketPort] = ADDRESS.exec(written.trim()) ?? [];
  const pairs = attributes.filter(Boolean).map((text) => /^\s*(\w*)=(.*)$/s.exec(text)?.slice(1) ?? misspelt(form));
  for (let at = 0; at < rest.length; at += 2)
    pairs.push([keyOf(rest[at]), loneString(rest.slice(at + 1, at + 2)) ?? misspelt(form)]);
  if (host === undefined || pairs.some(([key]) => key !== 'user' && key !== 'password')) misspelt(form);
  return { ...Object.fromEntries(pairs), host, port: Number(colonPort ?? bracketPort ?? DEFAULT_PORT) };
}

function loneString(tokens: readonly Token[]): string | undefined {
  return tokens.length === 1 && tokens[0].kind === 'string' ? tokens[0].value : undefined;
}

function misspelt(form: string): never {
  throw new QueryError({ code: '42601', message: `expected ${form}`, position: 0 });
}
