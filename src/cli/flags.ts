import { InvalidArgumentError, Option } from 'commander';
import { DEFAULT_PORT } from '../protocol/requests.js';

const TRUTH = new Map([
  ...['true', 'yes', 'on', '1'].map((word) => [word, true] as const),
  ...['false', 'no', 'off', '0'].map((word) => [word, false] as const),
]);
const SIZE_UNITS = 'kmgt';

/** An option that its GRIDD_* variable can give too. An empty variable counts as none. */
export function flag(syntax: string, description: string): Option {
  const option = new Option(syntax, description);
  const variable = `GRIDD_${option.name().replaceAll('-', '_').toUpperCase()}`;
  return process.env[variable] === '' ? option : option.env(variable);
}

/** An option that is on when it is given alone. It takes `=false`, as a variable must be able to say. */
export function switchFlag(name: string, description: string): Option {
  return flag(`${name} [=false]`, description).argParser((text) => {
    const value = TRUTH.get(text.toLowerCase());
    if (value === undefined) throw new InvalidArgumentError('Give true or false.');
    return value;
  });
}

/** Where the server is, and how to log in to it. `connectOptionsOf` reads them. */
export function addressFlags(): Option[] {
  return [
    flag('--host <host>', "the server's host").default('127.0.0.1'),
    flag('--port <port>', "the server's port").default(DEFAULT_PORT).argParser(wholeNumber(1, 65_535)),
    flag('--user <name>', 'the user to log in as'),
    flag('--password <text>', 'their password; other programs can see a flag, so prefer the variable or a file'),
    flag('--password-file <file>', 'a file whose first line is the password'),
    switchFlag('--tls', "use TLS, and check the server's certificate"),
    flag('--tls-ca <file>', 'the authority to check it against, if the system does not know it; implies --tls'),
  ];
}

export function dirFlag(byDefault = 'gridd-data'): Option {
  return flag('--dir <folder>', 'the data folder').default(byDefault).argParser(folderPath);
}

export function folderPath(text: string): string {
  // An unset variable in a script would otherwise fill the current folder with data.
  if (text === '') throw new InvalidArgumentError('Give a folder.');
  return text;
}

export function wholeNumber(min: number, max: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${min} to ${max}.`);
  };
}

/** A size as the JVM writes it: `512m`, `2g`, or bytes alone. */
function bytesOf(text: string): number {
  const [, digits, unit] = /^(\d+(?:\.\d+)?)(?:([kmgt])i?)?b?$/.exec(text.toLowerCase()) ?? [];
  return Math.floor(Number(digits) * 1024 ** (unit === undefined ? 0 : SIZE_UNITS.indexOf(unit) + 1));
}

export function byteSizeFrom(least: string): (text: string) => number {
  return (text) => {
    const bytes = bytesOf(text);
    if (Number.isSafeInteger(bytes) && bytes >= bytesOf(least)) return bytes;
    throw new InvalidArgumentError(`Give a size of at least ${least}, such as 512m or 2g.`);
  };
}

export const byteSize = byteSizeFrom('1m');
