import { createHash, randomBytes } from 'node:crypto';
import type { Context } from 'hono';
import { deleteCookie, getCookie, setCookie } from 'hono/cookie';

/** 256 random bits, as 43 characters. */
export function newToken(): string {
  return randomBytes(32).toString('base64url');
}

export function isToken(text: string): boolean {
  return /^[\w-]{43}$/.test(text);
}

/** Names a token without giving it away. */
export function digestOf(token: string): string {
  return createHash('sha256').update(token).digest('hex');
}

/** A cookie that holds a token. Scripts cannot read it, and other sites cannot have it sent. */
export class SecretCookie {
  readonly #name: string;
  readonly #options: NonNullable<Parameters<typeof setCookie>[3]>;

  /** Without `maxAgeSeconds`, it lasts until the browser closes. */
  constructor(name: string, isHttps: boolean, maxAgeSeconds?: number) {
    // The prefix keeps a neighbouring subdomain from planting a token of its own.
    this.#name = isHttps ? `__Host-${name}` : name;
    this.#options = { httpOnly: true, sameSite: 'Strict', secure: isHttps, path: '/', maxAge: maxAgeSeconds };
  }

  read(c: Context): string | undefined {
    const token = getCookie(c, this.#name);
    return token !== undefined && isToken(token) ? token : undefined;
  }

  write(c: Context, token: string): void {
    setCookie(c, this.#name, token, this.#options);
  }

  clear(c: Context): void {
    deleteCookie(c, this.#name, this.#options);
  }
}
