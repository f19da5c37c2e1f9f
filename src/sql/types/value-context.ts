import type { Int64 } from './value.js';

/** From the latest INSERT that gave each. */
export interface InsertedIds {
  /** The first value that an identity column made up. */
  firstGenerated?: Int64;
  /** The identity column's value in the last row, made up or not. */
  last?: Int64;
}

/** What casts and functions may know of the connection that runs them. */
export interface ValueContext {
  /** A name that `resolveTimeZone` returned. */
  readonly timeZone: string;
  /** When the transaction began, in microseconds since 1970 UTC. */
  readonly transactionMicros: Int64;
  readonly user: string;
  readonly database: string;
  readonly currentSchema: string;
  readonly insertedIds?: InsertedIds;
  /** A setting as SHOW prints it. Throws 42704 for an unknown name. */
  setting(name: string): string;
}
