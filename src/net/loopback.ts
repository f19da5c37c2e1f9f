import { isIPv4 } from 'node:net';

/** Whether a name can only mean this machine. Nothing is looked up, since DNS answers are not to be trusted. */
export function isLoopback(host: string): boolean {
  return host === 'localhost' || host === '::1' || host === '[::1]' || (isIPv4(host) && host.startsWith('127.'));
}
