import { StartupError } from './startup-error.js';

export const DEFAULT_LOCATOR_PORT = 10_334;

export interface LocatorAddress {
  /** Set if the address said so. */
  readonly scheme: 'http' | 'https' | undefined;
  /** An IPv6 address has no brackets. */
  readonly host: string;
  readonly port: number;
}

const ADDRESS = /^(?:(https?):\/\/)?(?:([\w.-]+)|\[([\da-f:.]+)\]|([\da-f:]+)(?=\[))(?::(\d+)|\[(\d+)\])?\/?$/;

/** Reads `host:port`, GemFire's `host[port]`, a host alone, or a URL; several are separated by commas. */
export function parseLocators(given: string | readonly string[]): LocatorAddress[] {
  const texts = [given].flat().flatMap((text) => text.split(','));
  return texts.filter((text) => text.trim() !== '').map(parseLocator);
}

export function locatorUrl({ scheme, host, port }: LocatorAddress, isSecure: boolean): string {
  return `${scheme ?? (isSecure ? 'https' : 'http')}://${host.includes(':') ? `[${host}]` : host}:${port}`;
}

function parseLocator(text: string): LocatorAddress {
  const [, scheme, name, bracketed, bare, colonPort, bracketPort] = ADDRESS.exec(text.trim().toLowerCase()) ?? [];
  const host = name ?? bracketed ?? bare;
  const port = Number(colonPort ?? bracketPort ?? DEFAULT_LOCATOR_PORT);
  // Node may take localhost for ::1, where a locator does not listen by default.
  const address = { scheme, host: host === 'localhost' ? '127.0.0.1' : host, port } as LocatorAddress;
  if (host !== undefined && port > 0 && URL.canParse(locatorUrl(address, false))) return address;
  // What precedes an @ may be a password.
  throw new StartupError(`"${text.replace(/.*@/s, '...@')}" is not a locator's address: give host:port or host[port]`);
}
