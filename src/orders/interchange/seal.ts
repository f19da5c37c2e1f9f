/** Signing (JWS) and encryption (JWE), both in compact form. The algorithms are fixed: a message cannot choose them. */
import * as jose from 'jose';
import { parseJsonObject } from '../files/parse-json-object.js';
import { readTextFile } from '../files/read-text-file.js';
import { Dictionary } from '../model/dictionary.js';
import { OrderError } from '../order-error.js';
import type { Party } from './interchange-settings.js';

const ALGORITHMS = { sig: 'ES256', enc: 'ECDH-ES+A256KW' } as const;
const CIPHER = 'A256GCM';
const SIGNED_TYPE = 'gridd-interchange';

type Use = keyof typeof ALGORITHMS;
type Key = Awaited<ReturnType<typeof jose.importJWK>>;

/** Two JSON Web Key Sets, each with a key for signing and one for encryption. */
export async function generateKeySets(): Promise<Record<'private' | 'public', jose.JSONWebKeySet>> {
  const sets = { private: { keys: [] as jose.JWK[] }, public: { keys: [] as jose.JWK[] } };
  for (const [use, alg] of Object.entries(ALGORITHMS)) {
    const { privateKey, publicKey } = await jose.generateKeyPair(alg, { extractable: true });
    sets.private.keys.push({ use, alg, ...(await jose.exportJWK(privateKey)) });
    sets.public.keys.push({ use, alg, ...(await jose.exportJWK(publicKey)) });
  }
  return sets;
}

export async function sign(text: string, self: Party): Promise<string> {
  const [key] = await readKeys(self, 'sig', 'private');
  const header = { alg: ALGORITHMS.sig, typ: SIGNED_TYPE, kid: self.id };
  return new jose.CompactSign(Buffer.from(text)).setProtectedHeader(header).sign(key);
}

export async function encrypt(text: string, partner: Party): Promise<string> {
  const [key] = await readKeys(partner, 'enc', 'public');
  return new jose.CompactEncrypt(Buffer.from(text))
    .setProtectedHeader({ alg: ALGORITHMS.enc, enc: CIPHER })
    .encrypt(key);
}

/** Who says that they signed it. Nothing is checked yet. */
export function claimedSigner(signed: string): string | undefined {
  try {
    const { kid, typ } = jose.decodeProtectedHeader(signed);
    return typ === SIGNED_TYPE && typeof kid === 'string' ? kid : undefined;
  } catch {
    return undefined;
  }
}

/** The signed text, or undefined unless one of the partner's keys signed exactly it. */
export async function verify(signed: string, partner: Party): Promise<string | undefined> {
  return openWithAny(await readKeys(partner, 'sig', 'public'), signed, async (key) => {
    return (await jose.compactVerify(signed, key, { algorithms: [ALGORITHMS.sig] })).payload;
  });
}

/** The text, or undefined unless it was encrypted for one of our keys and is unchanged. */
export async function decrypt(encrypted: string, self: Party): Promise<string | undefined> {
  const allowed = { keyManagementAlgorithms: [ALGORITHMS.enc], contentEncryptionAlgorithms: [CIPHER] };
  return openWithAny(await readKeys(self, 'enc', 'private'), encrypted, async (key) => {
    return (await jose.compactDecrypt(encrypted, key, allowed)).plaintext;
  });
}

async function openWithAny(
  keys: Key[],
  token: string,
  open: (key: Key) => Promise<Uint8Array>,
): Promise<string | undefined> {
  // Base64 has spare bits at its end, so without this a part's last character could change unnoticed.
  if (token.split('.', 6).some((part) => Buffer.from(part, 'base64url').toString('base64url') !== part))
    return undefined;
  for (const key of keys) {
    const bytes = await open(key).catch(() => undefined);
    if (bytes) return Buffer.from(bytes).toString();
  }
  return undefined;
}

/** The first is the one to sign or encrypt with. Others are still accepted, so keys can be replaced without a gap. */
async function readKeys(party: Party, use: Use, kind: 'private' | 'public'): Promise<Key[]> {
  const path = party.keyFile();
  const jwks = [...parseJsonObject(await readTextFile(path), path).list('keys')]
    .filter((key) => key instanceof Dictionary)
    .filter((key) => key.text('use') === use && key.has('d') === (kind === 'private'));
  if (jwks.length === 0) throw new OrderError(`${path} has no ${kind} key whose use is ${use}`);
  return Promise.all(jwks.map((jwk) => jose.importJWK(jwk.toJSON(), ALGORITHMS[use]))).catch(() => {
    throw new OrderError(`${path} has a key that is not valid for ${ALGORITHMS[use]}`);
  });
}
