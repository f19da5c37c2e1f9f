import type { IncomingMessage } from 'node:http';
import { TLSSocket } from 'node:tls';
import { type HttpRefusal, pathOf } from './front-end.js';
import { foreignSiteReason } from './same-site.js';

export interface Screening {
  readonly hasLogins: boolean;
  readonly requiresTls: boolean;
  readonly allowedOrigins: readonly string[];
  readonly plainPaths: readonly string[];
}

/** Why a request may go no further, whoever made it, or null. */
export function screenRequest(request: IncomingMessage, rules: Screening): HttpRefusal | null {
  const isEncrypted = request.socket instanceof TLSSocket;
  if (rules.requiresTls && !isEncrypted && !rules.plainPaths.includes(pathOf(request))) {
    return { status: 426, body: 'this server requires TLS: use https' };
  }
  const reason = foreignSiteReason(request, { ...rules, isEncrypted });
  return reason === null ? null : { status: 403, body: reason };
}
