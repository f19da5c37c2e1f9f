import { isIP } from 'node:net';
import { getConnInfo } from '@hono/node-server/conninfo';
import { type Context, Hono } from 'hono';
import { readJson } from '../../http/read-json.js';
import { refuse } from '../../http/refusal.js';
import { digestOf, SecretCookie } from '../../http/secret-cookie.js';
import type { Dictionary } from '../../model/dictionary.js';
import type { SessionReply } from '../replies.js';
import { type EditorAccounts, foldName } from './editor-accounts.js';
import { EditorSessions } from './editor-sessions.js';
import { LoginThrottle } from './login-throttle.js';
import { matchesVerifier } from './password-verifier.js';

export interface SignedIn {
  readonly Variables: { readonly manager: string };
}

export interface LoginOptions {
  readonly accounts: EditorAccounts;
  readonly isHttps: boolean;
  /** Lets its holder make the first manager, once. */
  readonly setupToken?: string;
  readonly log: (line: string) => void;
}

const MAX_BODY_BYTES = 8192;
const MAX_CHECKS_AT_ONCE = 16;

/** The routes that sign in and out. Any route that is added after them needs a manager. */
export function loginRoutes({ accounts, isHttps, setupToken, log }: LoginOptions): Hono<SignedIn> {
  const cookie = new SecretCookie('gridd_manager', isHttps);
  const sessions = new EditorSessions(accounts);
  const throttle = new LoginThrottle();
  let setupDigest = setupToken && digestOf(setupToken);
  let checks = 0;

  const isFirstUse = async (): Promise<boolean> => (await accounts.list()).length === 0;
  const signIn = (c: Context, name: string, verifier: string): Response => {
    sessions.close(cookie.read(c));
    cookie.write(c, sessions.open(name, verifier));
    return c.json({ manager: name, needsSetup: false } satisfies SessionReply);
  };

  return new Hono<SignedIn>()
    .get('/session', async (c) => {
      const manager = (await sessions.nameOf(cookie.read(c))) ?? null;
      return c.json({ manager, needsSetup: manager === null && (await isFirstUse()) } satisfies SessionReply);
    })
    .post('/session', async (c) => {
      const { name, password } = credentials(await readJson(c, MAX_BODY_BYTES));
      const address = addressOf(c, isHttps);
      if (checks >= MAX_CHECKS_AT_ONCE) refuse(503, 'too many are signing in at once; try again');
      const waitSeconds = Math.ceil(throttle.begin(name, address) / 1000);
      if (waitSeconds > 0) {
        c.header('Retry-After', String(waitSeconds));
        refuse(429, `too many failed attempts; try again in ${waitSeconds} s`);
      }
      checks++;
      try {
        const verifier = await accounts.verifierOf(name);
        if (!(await matchesVerifier(password, verifier)) || verifier === undefined) {
          // An unknown name may be a password in the wrong field.
          log(`failed sign-in from ${address} as ${verifier === undefined ? 'an unknown name' : name}`);
          refuse(401, 'the name or the password is wrong');
        }
        throttle.succeeded(name, address);
        return signIn(c, name, verifier);
      } finally {
        checks--;
      }
    })
    .delete('/session', (c) => {
      sessions.close(cookie.read(c));
      cookie.clear(c);
      return c.json({ manager: null, needsSetup: false } satisfies SessionReply);
    })
    .post('/setup', async (c) => {
      const body = await readJson(c, MAX_BODY_BYTES);
      const { name, password } = credentials(body);
      const digest = digestOf(body.text('token'));
      if (!(await isFirstUse()) || digest !== setupDigest)
        refuse(403, 'this link is used up, or is from an earlier start of the server');
      setupDigest = undefined;
      await accounts.set(name, password).catch((error) => {
        setupDigest = digest;
        throw error;
      });
      log(`added the first manager, ${name}`);
      return signIn(c, name, (await accounts.verifierOf(name)) ?? '');
    })
    .use(async (c, next) => {
      c.set('manager', (await sessions.nameOf(cookie.read(c))) ?? refuse(401, 'sign in first'));
      await next();
    });
}

/** Behind a proxy, that is the address which the proxy added. Those before it are the client's own claims. */
function addressOf(c: Context, isProxied: boolean): string {
  const forwarded = c.req.header('X-Forwarded-For')?.split(',').at(-1)?.trim() ?? '';
  return isProxied && isIP(forwarded) ? forwarded : (getConnInfo(c).remote.address ?? '');
}

function credentials(body: Dictionary): { name: string; password: string } {
  const password = body.get('password');
  if (typeof password !== 'string' || body.text('name') === '') refuse(400, 'give a name and a password');
  return { name: foldName(body.text('name')), password };
}
