import type { Context } from 'hono';
import { refuse } from './refusal.js';
import { digestOf, isToken, newToken, SecretCookie } from './secret-cookie.js';

const COOKIE_SECONDS = 365 * 24 * 3600;

/** The id follows from the token, so nothing is stored, and an id in a log or a table does not give access. */
export function shopperIdOf(token: string): string {
  return `guest-${digestOf(token).slice(0, 40)}`;
}

/** Knows a shopper by a bearer token or by a cookie. One who has neither is new, and gets the cookie with the first change. */
export function guestShoppers(isHttps: boolean): (c: Context) => string {
  const cookie = new SecretCookie('gridd_shopper', isHttps, COOKIE_SECONDS);
  return (c) => {
    const [scheme, bearer = ''] = c.req.header('Authorization')?.split(/ +/) ?? [];
    if (scheme?.toLowerCase() === 'bearer') {
      return isToken(bearer) ? shopperIdOf(bearer) : refuse(401, 'the token is not one from POST /api/shoppers');
    }
    const token = cookie.read(c) ?? newToken();
    if (c.req.method === 'POST' || c.req.method === 'PUT') cookie.write(c, token);
    return shopperIdOf(token);
  };
}
