import { randomBytes, timingSafeEqual } from 'node:crypto';
import { hmac, sha256, type Verifier } from '../../engine/access/verifier.js';
import { SqlError } from '../../sql/sql-error.js';

export const SCRAM_MECHANISM = 'SCRAM-SHA-256';

const NONCE_BYTES = 18;
const MAX_MESSAGE_LENGTH = 2048;
/** `y` is a client that could bind to the TLS channel, and saw that the server does not offer to. */
const CLIENT_FIRST = /^([ny],,)(n=[^,]*,r=([\x21-\x2b\x2d-\x7e]+)(?:,.*)?)$/s;
const CLIENT_FINAL = /^(c=([^,]*),r=([^,]*)(?:,.*)?),p=([\w+/]{43}=)$/s;

function parse(pattern: RegExp, message: string): string[] {
  const match = message.length <= MAX_MESSAGE_LENGTH ? pattern.exec(message) : null;
  if (match === null) throw new SqlError('08P01', 'malformed SCRAM message');
  return match.slice(1);
}

/** The server's side of one SCRAM-SHA-256 exchange (RFC 5802 and 7677). The name in the client's message is ignored. */
export class ScramExchange {
  readonly serverFirst: string;
  private readonly header: string;
  private readonly clientFirstBare: string;
  private readonly nonce: string;

  constructor(
    private readonly verifier: Verifier,
    clientFirst: string,
  ) {
    const [header, bare, clientNonce] = parse(CLIENT_FIRST, clientFirst);
    this.header = header;
    this.clientFirstBare = bare;
    this.nonce = clientNonce + randomBytes(NONCE_BYTES).toString('base64');
    this.serverFirst = `r=${this.nonce},s=${verifier.salt.toString('base64')},i=${verifier.iterations}`;
  }

  /** The server's last message, or null if the client has not proved that it knows the password. */
  finish(clientFinal: string): string | null {
    const [withoutProof, binding, nonce, proof] = parse(CLIENT_FINAL, clientFinal);
    if (binding !== btoa(this.header) || nonce !== this.nonce) return null;
    const { storedKey, serverKey } = this.verifier;
    const signed = `${this.clientFirstBare},${this.serverFirst},${withoutProof}`;
    const signature = hmac(storedKey, signed);
    const clientKey = Buffer.from(proof, 'base64').map((byte, at) => byte ^ signature[at]);
    return timingSafeEqual(sha256(clientKey), storedKey) ? `v=${hmac(serverKey, signed).toString('base64')}` : null;
  }
}
