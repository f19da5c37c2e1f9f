import type { Socket } from 'node:net';
import type { EngineLog } from '../engine/engine-log.js';
import type { Connection, ConnectOptions, Peer } from '../engine/session/connection.js';
import type { Logins } from './login/logins.js';
import type { PortLimits } from './port-limits.js';

export type ClientOptions = ConnectOptions & Required<Pick<ConnectOptions, 'identity'>>;

/** What the server gives to the front ends of its port. */
export interface FrontEndOptions {
  /** A client's connection always says whom it acts for. */
  readonly connect: (options: ClientOptions) => Connection;
  readonly logins: Logins;
  readonly limits: PortLimits;
  readonly log: EngineLog;
  readonly serverVersion: string;
  /** With a `count`, the time is that of so many requests together. */
  readonly recordLatency: (elapsedMs: number, count?: number) => void;
}

/** The same options, for one client: its connections know where it is. */
export function withPeer<Options extends Pick<FrontEndOptions, 'connect'>>(
  options: Options,
  protocol: Peer['protocol'],
  { remoteAddress, remotePort }: Socket,
): Options {
  const host = remoteAddress?.includes(':') ? `[${remoteAddress}]` : remoteAddress;
  const peer = { protocol, address: host && `${host}:${remotePort}` };
  return { ...options, connect: (given) => options.connect({ ...given, peer }) };
}
