import { preparePassword } from '../../sql/prepare-password.js';
import { ConnectionError } from '../errors.js';
import { loadHashes } from './hashes.js';

const NONCE_BYTES = 18;
/** Fewer would make a recorded proof cheap to attack, and more would let a server stall the client. */
const [MIN_ITERATIONS, MAX_ITERATIONS] = [4096, 1_000_000];
const SERVER_FIRST = /^r=([^,]+),s=([A-Za-z0-9+/]+={0,2}),i=(\d+)(?:,|$)/;

const bytesOf = (text: string): Uint8Array<ArrayBuffer> => new TextEncoder().encode(text);
const toBase64 = (bytes: Uint8Array): string => btoa(String.fromCharCode(...bytes));

/** The client's side of one SCRAM-SHA-256 exchange, in which the password itself is never sent. */
export class ScramLogin {
  private readonly nonce = toBase64(crypto.getRandomValues(new Uint8Array(NONCE_BYTES)));
  private expectedServerFinal: string | null = null;

  constructor(private readonly password: string) {}

  get clientFirst(): string {
    return `n,,n=,r=${this.nonce}`;
  }

  async clientFinal(serverFirst: string): Promise<string> {
    const [, nonce = '', salt, count] = SERVER_FIRST.exec(serverFirst) ?? [];
    const iterations = Number(count);
    if (!nonce.startsWith(this.nonce) || !(iterations >= MIN_ITERATIONS && iterations <= MAX_ITERATIONS)) {
      throw new ConnectionError('08P01', "the server's SCRAM challenge is not acceptable");
    }
    const { sha256, hmac, pbkdf2 } = await loadHashes();
    const saltBytes = Uint8Array.from(atob(salt), (character) => character.charCodeAt(0));
    const salted = await pbkdf2(bytesOf(preparePassword(this.password)), saltBytes, iterations);
    const withoutProof = `c=biws,r=${nonce}`;
    const signed = bytesOf(`n=,r=${this.nonce},${serverFirst},${withoutProof}`);
    const clientKey = await hmac(salted, bytesOf('Client Key'));
    const signature = await hmac(await sha256(clientKey), signed);
    this.expectedServerFinal = `v=${toBase64(await hmac(await hmac(salted, bytesOf('Server Key')), signed))}`;
    return `${withoutProof},p=${toBase64(clientKey.map((byte, at) => byte ^ signature[at]))}`;
  }

  checkServer(serverFinal: string | undefined): void {
    if (serverFinal === this.expectedServerFinal) return;
    throw new ConnectionError('28000', 'the server could not prove that it knows this user');
  }
}
