import { MAX_MESSAGE_BYTES } from '../protocol/limits.js';

/** docs/security.md says what happens past each. */
export interface PortLimits {
  readonly maxConnections: number;
  /** Of each user who is no ADMIN. */
  readonly maxUserConnections: number;
  /** How long a visitor has to log in, or to finish its HTTP request. */
  readonly greetingTimeoutMs: number;
  readonly maxMessageBytes: number;
  readonly maxPreparedStatements: number;
  readonly maxCursors: number;
  /** 0 for no limit. */
  readonly statementTimeoutMs: number;
  /** No more is computed for a client that has left this much unread. */
  readonly maxUnreadBytes: number;
  /** How long a client may read nothing of what waits for it. */
  readonly unreadTimeoutMs: number;
  /** Unfinished messages and unread output, of all connections together. */
  readonly maxBufferedBytes: number;
}

export const DEFAULT_LIMITS = {
  maxConnections: 4096,
  greetingTimeoutMs: 10_000,
  maxMessageBytes: MAX_MESSAGE_BYTES,
  maxPreparedStatements: 10_000,
  maxCursors: 1000,
  statementTimeoutMs: 0,
  maxUnreadBytes: 256 * 1024,
  unreadTimeoutMs: 300_000,
} as const satisfies Partial<PortLimits>;
