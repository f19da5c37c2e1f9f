/** A database under test, in a process of its own. Workloads know a system only through this. */
export interface System {
  readonly name: string;
  connect(): Promise<Session>;
  stop(): Promise<void>;
}

/** One connection. Statements take `$1` parameters, and rows come back as arrays of numbers. */
export interface Session {
  /** Makes an empty table of sensor readings, in place of any other of that name. Its commits are durable. */
  createSensorTable(name: string): Promise<void>;
  /** Inserts readings in one transaction, in the quickest way that the driver has. */
  insertReadings(table: string, rows: readonly number[][]): Promise<void>;
  /** Does whatever upkeep the system wants between a load and queries. */
  settle(table: string): Promise<void>;
  prepare(sql: string): Promise<Statement>;
  close(): Promise<void>;
}

export type Statement = (params?: number[]) => Promise<unknown[][]>;
