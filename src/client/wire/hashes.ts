/** What SCRAM is made of, all with SHA-256. */
export interface Hashes {
  sha256(data: Uint8Array): Promise<Uint8Array>;
  hmac(key: Uint8Array, data: Uint8Array): Promise<Uint8Array>;
  pbkdf2(password: Uint8Array, salt: Uint8Array, iterations: number): Promise<Uint8Array>;
}

const hash = 'SHA-256';
/** WebCrypto takes no view of shared memory. */
const own = (bytes: Uint8Array): Uint8Array<ArrayBuffer> => new Uint8Array(bytes);

const WEB_CRYPTO: Hashes = {
  sha256: async (data) => new Uint8Array(await crypto.subtle.digest(hash, own(data))),
  async hmac(key, data) {
    const imported = await crypto.subtle.importKey('raw', own(key), { name: 'HMAC', hash }, false, ['sign']);
    return new Uint8Array(await crypto.subtle.sign('HMAC', imported, own(data)));
  },
  async pbkdf2(password, salt, iterations) {
    const imported = await crypto.subtle.importKey('raw', own(password), 'PBKDF2', false, ['deriveBits']);
    const algorithm = { name: 'PBKDF2', hash, salt: own(salt), iterations };
    return new Uint8Array(await crypto.subtle.deriveBits(algorithm, imported, 256));
  },
};

/** A browser withholds WebCrypto from a page that came over plain HTTP from another machine. */
export async function loadHashes(): Promise<Hashes> {
  return crypto.subtle === undefined ? (await import('./script-hashes.js')).SCRIPT_HASHES : WEB_CRYPTO;
}
