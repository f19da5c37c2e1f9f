import type { IncomingMessage } from 'node:http';
import { isLoopback } from '../loopback.js';

const AUTHORITY = /^([a-z0-9._-]+|\[[0-9a-f:]+\])(?::(\d{1,5}))?$/;
const USUAL_LOOPBACK_NAMES = ['localhost', '127.0.0.1', '[::1]'];

export interface SiteRules {
  /** The other sites that the operator has let in. */
  readonly allowedOrigins: readonly string[];
  readonly hasLogins: boolean;
  readonly isEncrypted: boolean;
}

/**
 * Why a request may have been made by another site's page, or null. Any page can reach a local port.
 * Its `Origin` gives it away, or, once its own name resolves to this machine, its `Host` does.
 * The port in `Host` may differ from ours, as it does through a tunnel, but `Origin` must have that same port.
 * A server with logins goes by any name, and may be behind a proxy that adds TLS: such a page has no password.
 */
export function foreignSiteReason(
  { headers, headersDistinct }: IncomingMessage,
  { allowedOrigins, hasLogins, isEncrypted }: SiteRules,
): string | null {
  const host = headersDistinct.host?.length === 1 ? splitAuthority(headersDistinct.host[0]) : null;
  if (host === null || !(hasLogins || isLoopback(host.name))) return 'the Host header must name this machine';

  // Version 8 of the WebSocket protocol, which ws accepts, has its own name for the header.
  for (const origin of [...(headersDistinct.origin ?? []), ...(headersDistinct['sec-websocket-origin'] ?? [])]) {
    if (allowedOrigins.includes(origin)) continue;
    const [, scheme, authority] = /^(https?):\/\/(.*)$/.exec(origin) ?? [];
    const page =
      scheme === (isEncrypted ? 'https' : 'http') || (hasLogins && scheme === 'https')
        ? splitAuthority(authority)
        : null;
    const isSameName =
      page?.name === host.name || (isLoopback(host.name) && USUAL_LOOPBACK_NAMES.includes(page?.name ?? ''));
    if (page?.port !== host.port || !isSameName) {
      return 'the Origin header names another site';
    }
  }

  // Images, scripts and frames are fetched with no Origin. A link that the user follows is harmless.
  const isEmbedded = headers['sec-fetch-dest'] !== 'document';
  const isForeign = ['cross-site', 'same-site'].includes(String(headers['sec-fetch-site']));
  return isEmbedded && isForeign && headers.origin === undefined ? 'the request comes from another site' : null;
}

function splitAuthority(authority: string): { name: string; port: number } | null {
  const match = AUTHORITY.exec(authority.toLowerCase());
  return match && { name: match[1], port: Number(match[2] ?? 80) };
}
