import type { HostReply, HostResults, WireScalar } from '../messages.js';
import { Fault, UNSPECIFIED } from './values/fault.js';

let send: (request: string) => string;

export function linkToHost(sendRequest: (request: string) => string): void {
  send = sendRequest;
}

/** The script stands still until the host has answered. */
export function askHost<Name extends keyof HostResults>(name: Name, ...args: WireScalar[]): HostResults[Name] {
  const reply = JSON.parse(send(JSON.stringify([name, ...args]))) as HostReply;
  if ('error' in reply) throw new Fault(UNSPECIFIED, reply.error, name);
  return reply.value as HostResults[Name];
}
