import { defaultBudgetBytes } from '../engine/memory/memory-budget.js';
import { DEFAULT_LIMITS, type PortLimits } from '../net/port-limits.js';
import { MAX_MESSAGE_BYTES } from '../protocol/limits.js';
import type { ServerOptions } from './server-api.js';
import { MAX_TIMER_MS, whole } from './whole-setting.js';

const MAX_COUNT = 1_000_000;
const MIB = 1024 * 1024;

/** Checks the limits among the options, and fills in their defaults. Throws `StartupError`. */
export function limitSettings(options: ServerOptions): PortLimits {
  const limit = (name: keyof typeof DEFAULT_LIMITS, min: number, max: number): number =>
    whole(name, options[name] ?? DEFAULT_LIMITS[name], min, max);
  const maxConnections = limit('maxConnections', 1, MAX_COUNT);
  // The driver sends a batch in parts of up to half of the least.
  const maxMessageBytes = limit('maxMessageBytes', MIB, MAX_MESSAGE_BYTES);
  const {
    maxUserConnections = maxConnections - Math.floor(maxConnections / 50),
    memoryBudgetBytes = defaultBudgetBytes(),
    maxBufferedBytes = Math.max(Math.floor(memoryBudgetBytes / 4), maxMessageBytes),
  } = options;
  return {
    maxConnections,
    maxUserConnections: whole('maxUserConnections', maxUserConnections, 1, MAX_COUNT),
    greetingTimeoutMs: limit('greetingTimeoutMs', 1, MAX_TIMER_MS),
    maxMessageBytes,
    maxPreparedStatements: limit('maxPreparedStatements', 1, MAX_COUNT),
    maxCursors: limit('maxCursors', 1, MAX_COUNT),
    statementTimeoutMs: limit('statementTimeoutMs', 0, MAX_TIMER_MS),
    maxUnreadBytes: limit('maxUnreadBytes', 64 * 1024, 1024 * MIB),
    unreadTimeoutMs: limit('unreadTimeoutMs', 1, MAX_TIMER_MS),
    maxBufferedBytes: whole('maxBufferedBytes', maxBufferedBytes, MIB, 2 ** 53),
  };
}
