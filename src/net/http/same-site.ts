import type { IncomingMessage } from 'node:http';
import { isLoopback } from '../loopback.js';

const AUTHORITY = /^([a-z0-9.-]+|\[[0-9a-f:]+\])(?::(\d{1,5}))?$/;
const USUAL_LOOPBACK_NAMES = ['localhost', '127.0.0.1', '[::1]'];

/**
 * Why a request may have been made by another site's page, or null. Any page can reach a local port.
 * Its `Origin` gives it away, or, once its own name resolves to this machine, its `Host` does.
 * The port in `Host` may differ from ours, as it does through a tunnel, but `Origin` must have that same port.
 * `allowedOrigins` are the other sites that the operator has let in.
 */
export function foreignSiteReason(
  { headers, headersDistinct }: IncomingMessage,
  allowedOrigins: readonly string[] = [],
): string | null {
  const host = headersDistinct.host?.length === 1 ? splitAuthority(headersDistinct.host[0]) : null;
  if (host === null || !isLoopback(host.name)) return 'the Host header must name this machine';

  // Version 8 of the WebSocket protocol, which ws accepts, has its own name for the header.
  for (const origin of [...(headersDistinct.origin ?? []), ...(headersDistinct['sec-websocket-origin'] ?? [])]) {
    if (allowedOrigins.includes(origin)) continue;
    const page = origin.startsWith('http://') ? splitAuthority(origin.slice('http://'.length)) : null;
    if (page?.port !== host.port || (page.name !== host.name && !USUAL_LOOPBACK_NAMES.includes(page.name))) {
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
