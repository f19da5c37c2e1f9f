import { readFileSync } from 'node:fs';
import type { ConnectOptions } from '../client/connect-options.js';
import { decodeText } from '../formats/text/decode-text.js';
import { systemErrorText } from '../server/system-error-text.js';
import { CommandError } from './command-error.js';

export interface Address {
  readonly host: string;
  readonly port: number;
}

/** What `addressFlags` give. */
export interface AddressFlags extends Address {
  readonly user?: string;
  readonly password?: string;
  readonly passwordFile?: string;
  readonly tls?: boolean;
  readonly tlsCa?: string;
}

export function formatAddress({ host, port }: Address): string {
  return host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
}

/** Where this machine reaches something that it has bound to `host`. */
export function reachableHost(host: string): string {
  return { '0.0.0.0': '127.0.0.1', '::': '::1' }[host] ?? host;
}

function readText(path: string): string {
  try {
    return decodeText(readFileSync(path), undefined, (remark) => console.error(`NOTICE: ${path}: ${remark}`));
  } catch (error) {
    throw new CommandError(`cannot read ${path}: ${systemErrorText(error)}`);
  }
}

/** The driver's options for a command's flags. Throws `CommandError`. */
export function connectOptionsOf(flags: AddressFlags): ConnectOptions & Address {
  const { host, port, user, passwordFile, tlsCa } = flags;
  const password = passwordFile === undefined ? flags.password : readText(passwordFile).split(/[\r\n]/)[0];
  return {
    host,
    port,
    user,
    password,
    tls: tlsCa !== undefined && flags.tls !== false ? { ca: readText(tlsCa) } : flags.tls,
  };
}
