import { randomBytes, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { LRUCache } from 'lru-cache';
import type { Identity } from '../../engine/access/access.js';
import {
  deriveVerifier,
  hmac,
  ITERATIONS,
  parseVerifier,
  SALT_BYTES,
  type Verifier,
} from '../../engine/access/verifier.js';
import type { UserDefinition } from '../../engine/catalog/definitions.js';
import type { EngineLog } from '../../engine/engine-log.js';
import { SqlError } from '../../sql/sql-error.js';
import { LoginThrottle } from './login-throttle.js';
import { ScramExchange } from './scram-exchange.js';

/** For the WWW-Authenticate header of a 401. */
export const BASIC_CHALLENGE = 'Basic realm="gridd", charset="UTF-8"';

const MAX_LOGGED_NAME_LENGTH = 128;
const MAX_KNOWN_HEADERS = 1000;
/** HTTP logins whose passwords are being hashed. That takes the threads which file work needs too. */
const MAX_HASHINGS = 64;

export interface Visitor {
  readonly protocol: 'native' | 'postgres' | 'http';
  readonly address: string;
  /** The user that it claims to be. */
  readonly user: string;
}

export interface Login {
  readonly identity: Identity;
  readonly name: string;
  readonly isAdmin: boolean;
}

export interface PendingLogin {
  readonly serverFirst: string;
  /** Rejects with 28P01, after a delay. */
  finish(clientFinal: string): Promise<Login & { readonly serverFinal: string }>;
}

/** Checks who visitors are, for all three protocols. A name that no user has fails just as a wrong password does. */
export class Logins {
  private readonly throttle = new LoginThrottle();
  /** The verifier that each good Authorization header was checked against, by a keyed hash of the header. */
  private readonly knownHeaders = new LRUCache<string, string>({ max: MAX_KNOWN_HEADERS });
  private readonly secret = randomBytes(32);
  private hashingCount = 0;

  constructor(
    private readonly users: () => ReadonlyMap<string, UserDefinition>,
    private readonly log: EngineLog,
  ) {}

  get areRequired(): boolean {
    return this.users().size > 0;
  }

  /** For a visitor that has offered no password. */
  refuse(visitor: Visitor): SqlError {
    this.report(visitor, 'no password was given');
    return new SqlError('28P01', 'the server needs a login: give a user name and a password');
  }

  begin(visitor: Visitor, clientFirst: string): PendingLogin {
    const user = this.users().get(visitor.user);
    const exchange = new ScramExchange(this.verifierOf(visitor.user, user), clientFirst);
    return {
      serverFirst: exchange.serverFirst,
      finish: async (clientFinal) => {
        const serverFinal = exchange.finish(clientFinal);
        return { ...(await this.judge(visitor, user, serverFinal !== null)), serverFinal: serverFinal as string };
      },
    };
  }

  /** By HTTP Basic authentication. Null calls for a 401. */
  async checkHttp({ headers, socket }: IncomingMessage): Promise<Login | null> {
    if (!this.areRequired) return { identity: { kind: 'anonymous' }, name: '', isAdmin: true };
    const [, encoded] = /^basic +(\S+)$/i.exec(headers.authorization ?? '') ?? [];
    if (encoded === undefined) return null;
    const [, name = '', password = ''] = /^([^:]*):(.*)$/s.exec(Buffer.from(encoded, 'base64').toString()) ?? [];
    const visitor: Visitor = { protocol: 'http', address: socket.remoteAddress ?? '', user: name };
    const user = this.users().get(name);
    const digest = hmac(this.secret, encoded).toString('base64');
    let isRight = user !== undefined && this.knownHeaders.get(digest) === user.verifier;
    if (!isRight && !this.throttle.isBacklogged(kindOf(visitor))) {
      if (this.hashingCount >= MAX_HASHINGS) return null;
      isRight = await this.matches(password, this.verifierOf(name, user));
    }
    if (isRight && user !== undefined) this.knownHeaders.set(digest, user.verifier);
    return this.judge(visitor, user, isRight).catch(() => null);
  }

  private async matches(password: string, { salt, iterations, storedKey }: Verifier): Promise<boolean> {
    this.hashingCount++;
    try {
      return timingSafeEqual((await deriveVerifier(password, salt, iterations)).storedKey, storedKey);
    } finally {
      this.hashingCount--;
    }
  }

  /** `claimed` is the user as the attempt found them. They may since have been dropped, or given a new password. */
  private async judge(visitor: Visitor, claimed: UserDefinition | undefined, isRight: boolean): Promise<Login> {
    const outcome = await this.throttle.attempt(kindOf(visitor), () => isRight && claimed !== undefined);
    const user = this.users().get(visitor.user);
    if (outcome === 'passed' && user !== undefined && user.verifier === claimed?.verifier) {
      return { identity: { kind: 'user', id: user.objectId }, name: user.name, isAdmin: user.admin };
    }
    const isUntried = outcome === 'untried';
    this.report(visitor, isUntried ? 'too many failures' : user === undefined ? 'no such user' : 'wrong password');
    const message = `password authentication failed for user "${visitor.user}"`;
    throw new SqlError('28P01', isUntried ? `${message}: too many attempts have failed; try again later` : message);
  }

  /** For an unknown name, one that nothing matches. Its salt is as lasting as a real one, and as hard to foresee. */
  private verifierOf(name: string, user: UserDefinition | undefined): Verifier {
    if (user !== undefined) return parseVerifier(user.verifier);
    const oldest = [...this.users().values()].reduce((a, b) => (a.objectId < b.objectId ? a : b));
    const salt = hmac(Buffer.from(oldest.verifier), name).subarray(0, SALT_BYTES);
    return { iterations: ITERATIONS, salt, storedKey: this.secret, serverKey: this.secret };
  }

  private report({ protocol, address, user }: Visitor, reason: string): void {
    this.log.warn({ user: user.slice(0, MAX_LOGGED_NAME_LENGTH), address, protocol, reason }, 'login failed');
  }
}

function kindOf({ address, user }: Visitor): string {
  return `${address} ${user.slice(0, MAX_LOGGED_NAME_LENGTH)}`;
}
