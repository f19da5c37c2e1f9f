// The flags of `server start` for TLS and for the limits on clients.
import { resolve } from 'node:path';
import type { Option } from 'commander';
import type { ClientLimits, ServerOptions, TlsOptions } from '../../server/server-api.js';
import { byteSizeFrom, flag, switchFlag, wholeNumber } from '../flags.js';

const count = wholeNumber(1, 1_000_000);
const milliseconds = (min: number): ((text: string) => number) => wholeNumber(min, 0x7fff_ffff);

const LIMIT_FLAGS: Record<
  keyof ClientLimits,
  readonly [syntax: string, help: string, parse: (text: string) => number]
> = {
  maxConnections: ['--max-connections <count>', 'the connection limit', count],
  maxUserConnections: ['--max-user-connections <count>', 'the same, for each user who is no ADMIN', count],
  greetingTimeoutMs: ['--login-timeout <ms>', 'how long a connection has to log in', milliseconds(1)],
  maxMessageBytes: ['--max-message-size <size>', "the largest message of a client's, 1m to 32m", byteSizeFrom('1m')],
  maxPreparedStatements: ['--max-prepared-statements <count>', 'for each connection', count],
  maxCursors: ['--max-cursors <count>', 'for each connection', count],
  statementTimeoutMs: ['--statement-timeout <ms>', 'how long any statement may run; 0 for no limit', milliseconds(0)],
  maxUnreadBytes: ['--max-unread-size <size>', 'unread output at which a statement pauses', byteSizeFrom('64k')],
  unreadTimeoutMs: ['--unread-timeout <ms>', 'how long a client may read none of its output', milliseconds(1)],
  maxBufferedBytes: ['--max-buffered-size <size>', 'input and output that all connections hold', byteSizeFrom('1m')],
};

export interface SecurityFlags {
  readonly tlsCert?: string;
  readonly tlsKey?: string;
  readonly tlsCa?: string;
  readonly tlsOptional?: boolean;
}

export function securityFlags(): Option[] {
  const file = (text: string): string => resolve(text);
  return [
    flag('--tls-cert <file>', "the server's certificate chain, in PEM form; turns TLS on").argParser(file),
    flag('--tls-key <file>', "the certificate's private key").argParser(file),
    flag('--tls-ca <file>', 'the authority that signs the certificates of members and locators').argParser(file),
    switchFlag('--tls-optional', 'let clients connect without TLS too'),
    ...Object.values(LIMIT_FLAGS).map(([syntax, help, parse]) => flag(syntax, help).argParser(parse)),
  ];
}

export function securityOptions(flags: SecurityFlags): ServerOptions {
  const { tlsCert: certFile, tlsKey: keyFile, tlsCa: caFile, tlsOptional: optional } = flags;
  const limits = Object.entries(LIMIT_FLAGS).map(([name, [syntax]]) => [
    name,
    Reflect.get(flags, flag(syntax, '').attributeName()),
  ]);
  // The server reports a missing file.
  const tls =
    certFile || keyFile || caFile || optional ? ({ certFile, keyFile, caFile, optional } as TlsOptions) : undefined;
  return { ...Object.fromEntries(limits), tls };
}
