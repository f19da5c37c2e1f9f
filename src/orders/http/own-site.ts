import type { MiddlewareHandler } from 'hono';
import { isLoopbackName } from '../is-loopback-name.js';
import { refuse } from './refusal.js';

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "font-src 'self'",
  "connect-src 'self'",
  "form-action 'none'",
  "base-uri 'none'",
  "frame-ancestors 'none'",
].join('; ');

const HEADERS = {
  'Content-Security-Policy': POLICY,
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Resource-Policy': 'same-origin',
  'Referrer-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
  'Cache-Control': 'no-store',
};

/**
 * Refuses what another site's page may have sent, and keeps our answers out of its reach. Such a request is given away
 * by its `Origin` or `Sec-Fetch-Site` or, once that site's name resolves to this machine, by its `Host`.
 */
export function ownSiteOnly(publicUrl?: URL): MiddlewareHandler {
  return async (c, next) => {
    for (const [name, value] of Object.entries(HEADERS)) c.header(name, value);
    if (publicUrl?.protocol === 'https:') c.header('Strict-Transport-Security', 'max-age=31536000');

    const host = c.req.header('Host')?.toLowerCase() ?? '';
    const isLocal = isLoopbackName(host.replace(/:\d+$/, ''));
    if (!isLocal && host !== publicUrl?.host) refuse(403, 'the Host header names another site');

    const origin = c.req.header('Origin');
    if (origin !== undefined && origin !== publicUrl?.origin && !(isLocal && origin === `http://${host}`)) {
      refuse(403, 'the Origin header names another site');
    }
    const isFollowedLink = c.req.method === 'GET' && c.req.header('Sec-Fetch-Dest') === 'document';
    if (/^(cross|same)-site$/.test(c.req.header('Sec-Fetch-Site') ?? '') && !isFollowedLink) {
      refuse(403, 'the request comes from another site');
    }
    await next();
  };
}
