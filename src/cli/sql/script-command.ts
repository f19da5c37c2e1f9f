import { QueryError } from '../../client/index.js';
import { DEFAULT_PORT } from '../../protocol/requests.js';
import { Lexeme, Scanner } from '../../sql/syntax/lexer/scanner.js';
import type { Address } from '../address.js';

/** A statement of gfxd's scripts that is for the command, not for the server. */
export type ScriptCommand =
  | { readonly kind: 'run'; readonly path: string }
  | { readonly kind: 'connect'; readonly address: Address }
  | { readonly kind: 'exit' };

/** `host:port` or `host[port]`. */
const ADDRESS = /^(\[[0-9a-f:]+\]|[\w.-]+)(?::(\d+)|\[(\d+)\])?\/?$/i;

/** Undefined for SQL. Throws `QueryError` for a command that is written wrongly. */
export function parseScriptCommand(sql: string): ScriptCommand | undefined {
  const words = readWords(sql);
  const [first, second, third] = words.map((word) => (word.startsWith("'") ? 'a string' : word.toLowerCase()));
  const quoted = (): string => words[words.length - 1].slice(1, -1).replaceAll("''", "'");
  switch (first) {
    case 'run':
      if (words.length === 2 && second === 'a string') return { kind: 'run', path: quoted() };
      throw misspelt("run 'file'");
    case 'connect':
      if (words.length === 3 && second === 'client' && third === 'a string') {
        return { kind: 'connect', address: parseAddress(quoted()) };
      }
      throw misspelt("connect client 'host:port'");
    case 'exit':
    case 'quit':
      return words.length === 1 ? { kind: 'exit' } : undefined;
    default:
      return undefined;
  }
}

/** Enough of the first tokens to tell a command, and that nothing follows it. */
function readWords(sql: string): string[] {
  const scanner = new Scanner(sql);
  const words: string[] = [];
  while (words.length < 4) {
    const lexeme = scanner.next();
    if (lexeme === Lexeme.end) break;
    words.push(lexeme === Lexeme.unterminated ? '' : sql.slice(scanner.start, scanner.end));
  }
  return words;
}

function parseAddress(text: string): Address {
  const [, host, colonPort, bracketPort] = ADDRESS.exec(text.trim()) ?? [];
  if (host === undefined) throw misspelt("connect client 'host:port'");
  return { host, port: Number(colonPort ?? bracketPort ?? DEFAULT_PORT) };
}

function misspelt(form: string): QueryError {
  return new QueryError({ code: '42601', message: `expected ${form}`, position: 0 });
}
