import { LRUCache } from 'lru-cache';
import { digestOf, newToken } from '../../http/secret-cookie.js';
import type { EditorAccounts } from './editor-accounts.js';

const IDLE_MS = 2 * 3600_000;
const LIFE_MS = 12 * 3600_000;
const MAX_SESSIONS = 1000;

interface Session {
  readonly name: string;
  readonly verifier: string;
  readonly startMs: number;
  usedMs: number;
}

/** Who is signed in, by token. A session ends with this process, or once its manager's password is changed or removed. */
export class EditorSessions {
  readonly #sessions = new LRUCache<string, Session>({ max: MAX_SESSIONS });

  constructor(
    readonly accounts: Pick<EditorAccounts, 'verifierOf'>,
    readonly nowMs: () => number = Date.now,
  ) {}

  /** Gives the new session's token. */
  open(name: string, verifier: string): string {
    const token = newToken();
    this.#sessions.set(digestOf(token), { name, verifier, startMs: this.nowMs(), usedMs: this.nowMs() });
    return token;
  }

  async nameOf(token = ''): Promise<string | undefined> {
    const session = this.#sessions.get(digestOf(token));
    const nowMs = this.nowMs();
    if (!session || nowMs - session.usedMs > IDLE_MS || nowMs - session.startMs > LIFE_MS) return undefined;
    session.usedMs = nowMs;
    return (await this.accounts.verifierOf(session.name)) === session.verifier ? session.name : undefined;
  }

  close(token = ''): void {
    this.#sessions.delete(digestOf(token));
  }
}
