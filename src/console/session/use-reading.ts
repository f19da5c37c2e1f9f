import { createContext } from 'preact';
import { useContext, useEffect, useState } from 'preact/hooks';
import { ConnectionError, GriddError, type ParameterValues } from '../../client/index.js';
import type { Session } from './session.js';

const REFRESH_MS = 1000;

export const SessionContext = createContext<Session | null>(null);

export function useSession(): Session {
  return useContext(SessionContext) as Session;
}

/** Neither is set until the first answer. A lost connection is no error here: the last value stays. */
export interface Reading<T> {
  readonly value?: T;
  readonly error?: Error;
  refresh(): void;
}

export function isDenied(error: unknown): boolean {
  return error instanceof GriddError && error.code === '42501';
}

/** Calls `load` when `key` changes, and then every `everyMs` while the page can be seen. Null is only once. */
export function useReading<T>(key: string, load: (session: Session) => Promise<T>, everyMs: number | null): Reading<T> {
  const session = useSession();
  const [outcome, setOutcome] = useState<{ readonly value?: T; readonly error?: Error }>({});
  const [round, setRound] = useState(0);
  useEffect(() => {
    let isCurrent = true;
    let timer: ReturnType<typeof setTimeout> | undefined;
    const poll = async (): Promise<void> => {
      let waitMs = everyMs;
      try {
        const value = await load(session);
        if (isCurrent) setOutcome({ value });
      } catch (error) {
        if (error instanceof ConnectionError) waitMs = 2 * REFRESH_MS;
        else if (isCurrent) setOutcome({ error: error as Error });
        if (isDenied(error)) waitMs = null;
      }
      if (isCurrent && waitMs !== null) timer = setTimeout(pollIfSeen, waitMs);
    };
    const pollIfSeen = (): void => {
      if (document.hidden) timer = setTimeout(pollIfSeen, REFRESH_MS);
      else void poll();
    };
    void poll();
    return () => {
      isCurrent = false;
      clearTimeout(timer);
    };
  }, [session, key, round]);
  return { ...outcome, refresh: () => setRound((count) => count + 1) };
}

/** The rows of a query, kept up to date. */
export function useRows<R>(sql: string, values: ParameterValues = [], everyMs = REFRESH_MS): Reading<R[]> {
  return useReading(JSON.stringify([sql, values]), (session) => session.read<R>(sql, values), everyMs);
}
