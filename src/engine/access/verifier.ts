import { createHash, createHmac, pbkdf2, randomBytes } from 'node:crypto';
import { promisify } from 'node:util';
import { preparePassword } from '../../sql/prepare-password.js';
import { SqlError } from '../../sql/sql-error.js';

/** What SCRAM-SHA-256 needs to check a password. It does not serve to log in with. */
export interface Verifier {
  readonly iterations: number;
  readonly salt: Buffer;
  readonly storedKey: Buffer;
  readonly serverKey: Buffer;
}

/** As in PostgreSQL. */
export const ITERATIONS = 4096;
export const SALT_BYTES = 16;
/** An HTTP login makes the server do this many. */
const MAX_ITERATIONS = 1_000_000;
const MAX_PASSWORD_LENGTH = 1024;
const PREFIX = 'SCRAM-SHA-256$';
const VERIFIER_TEXT = /^SCRAM-SHA-256\$(\d{1,7}):([\w+/]{11,88}={0,2})\$([\w+/]{43}=):([\w+/]{43}=)$/;

export function hmac(key: Uint8Array, text: string): Buffer {
  return createHmac('sha256', key).update(text).digest();
}

export function sha256(bytes: Uint8Array): Buffer {
  return createHash('sha256').update(bytes).digest();
}

/** The slow part runs off the main thread. */
export async function deriveVerifier(password: string, salt: Buffer, iterations: number): Promise<Verifier> {
  const salted = await promisify(pbkdf2)(preparePassword(password), salt, iterations, 32, 'sha256');
  return { iterations, salt, storedKey: sha256(hmac(salted, 'Client Key')), serverKey: hmac(salted, 'Server Key') };
}

/** Reads PostgreSQL's text of a verifier. */
export function parseVerifier(text: string): Verifier {
  const [, count, ...fields] = VERIFIER_TEXT.exec(text) ?? [];
  const iterations = Number(count);
  if (!(iterations >= ITERATIONS && iterations <= MAX_ITERATIONS)) {
    throw new SqlError(
      '22023',
      `a SCRAM verifier must be well formed, with ${ITERATIONS} to ${MAX_ITERATIONS} iterations`,
    );
  }
  const [salt, storedKey, serverKey] = fields.map((field) => Buffer.from(field, 'base64'));
  return { iterations, salt, storedKey, serverKey };
}

/** PostgreSQL's clients hash a password that SASLprep forbids as it is, and others map it all the same. */
async function isAmbiguous(password: string): Promise<boolean> {
  if (preparePassword(password) === password) return false;
  const { saslprep } = await import('@mongodb-js/saslprep');
  try {
    return saslprep(password) !== preparePassword(password);
  } catch {
    return true;
  }
}

/** What is stored for a password. One that is a verifier already, as psql's `\password` sends, is kept. */
export async function verifierTextOf(password: string): Promise<string> {
  if (password.startsWith(PREFIX) && parseVerifier(password)) return password;
  if (preparePassword(password) === '' || password.length > MAX_PASSWORD_LENGTH) {
    throw new SqlError('22023', `a password must have 1 to ${MAX_PASSWORD_LENGTH} characters`);
  }
  if (await isAmbiguous(password)) {
    throw new SqlError('22023', 'the password mixes characters in a way that clients would not all hash alike', {
      hint: 'Leave out emoji, control characters and unusual spaces.',
    });
  }
  const { salt, storedKey, serverKey } = await deriveVerifier(password, randomBytes(SALT_BYTES), ITERATIONS);
  return `${PREFIX}${ITERATIONS}:${salt.toString('base64')}$${storedKey.toString('base64')}:${serverKey.toString('base64')}`;
}
