/** gridd or PostgreSQL, in a process of its own. */
export interface SqlSystem {
  readonly name: 'gridd' | 'PostgreSQL';
  readonly port: number;
  readonly pid: number;
  connect(): Promise<Session>;
  stop(): Promise<void>;
}

/** One connection, through the system's usual Node driver. Parameters are `$1`, and rows come back as arrays. */
export interface Session {
  query(sql: string): Promise<unknown[][]>;
  /** Makes an empty table of sensor readings. Its commits are durable. */
  createSensorTable(name: string): Promise<void>;
  /** Inserts readings in one transaction, in the quickest way that the driver has. */
  insertReadings(table: string, rows: readonly number[][]): Promise<void>;
  /** Does whatever upkeep the system wants after a load, so that none of it falls in a later run. */
  settle(table: string): Promise<void>;
  prepare(sql: string): Promise<Statement>;
  close(): Promise<void>;
}

export type Statement = (params?: number[]) => Promise<unknown[][]>;

export function openSessions(system: SqlSystem, count: number): Promise<Session[]> {
  return Promise.all(Array.from({ length: count }, () => system.connect()));
}

export async function closeSessions(sessions: readonly Session[]): Promise<void> {
  await Promise.all(sessions.map((session) => session.close()));
}

/** Opens `count` connections for the length of `use`. */
export async function withSessions<T>(
  system: SqlSystem,
  count: number,
  use: (sessions: readonly Session[]) => Promise<T>,
): Promise<T> {
  const sessions = await openSessions(system, count);
  try {
    return await use(sessions);
  } finally {
    await closeSessions(sessions);
  }
}
