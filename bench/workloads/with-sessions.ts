import type { Session, System } from '../systems/system.js';

/** Opens `count` connections for the length of `use`. */
export async function withSessions<T>(
  system: System,
  count: number,
  use: (sessions: readonly Session[]) => Promise<T>,
): Promise<T> {
  const sessions = await Promise.all(Array.from({ length: count }, () => system.connect()));
  try {
    return await use(sessions);
  } finally {
    await Promise.all(sessions.map((session) => session.close()));
  }
}
