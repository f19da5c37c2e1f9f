import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import { OrderError } from '../../order-error.js';

/** Format 1 is scrypt at these costs, which take 32 MB for each check. */
const FORMAT = 'scrypt-1';
const COSTS = { N: 2 ** 15, r: 8, p: 1, maxmem: 64 * 1024 ** 2 };
const SALT_BYTES = 16;
const KEY_BYTES = 32;

/** Text that can check a password, and cannot give it back. */
export async function makeVerifier(password: string): Promise<string> {
  const salt = randomBytes(SALT_BYTES);
  return [FORMAT, salt.toString('base64'), (await derive(password, salt)).toString('base64')].join('$');
}

/** Without a verifier it does the same work, so that the time does not tell which names exist. */
export async function matchesVerifier(password: string, verifier: string | undefined): Promise<boolean> {
  const [format, salt = '', key = ''] = verifier?.split('$') ?? [FORMAT];
  if (format !== FORMAT) throw new OrderError('the password is stored in a format that this release cannot read');
  const given = await derive(password, Buffer.from(salt, 'base64'));
  const expected = Buffer.from(key, 'base64');
  return expected.length === KEY_BYTES && timingSafeEqual(given, expected);
}

function derive(password: string, salt: Buffer): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    scrypt(password.normalize('NFKC'), salt, KEY_BYTES, COSTS, (error, key) => (error ? reject(error) : resolve(key)));
  });
}
