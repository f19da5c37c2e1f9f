import type { ReferenceAlias } from './sql-type.js';
import type { Int64 } from './value.js';

/** From the latest INSERT that gave each. */
export interface InsertedIds {
  /** The first value that an identity column made up. */
  firstGenerated?: Int64;
  /** The identity column's value in the last row, made up or not. */
  last?: Int64;
}

/** The catalog as one connection sees it, for the types whose text is the name of an object. */
export interface ObjectNames {
  /** Qualified if the search path would not find it. Undefined if there is no such object. */
  nameOf(alias: ReferenceAlias, oid: number): string | undefined;
  /** Throws if there is no such object. */
  oidOf(alias: ReferenceAlias, name: string): number;
  /** All the names of the schema that has this one, the one that the connection is shown first. */
  schemaNames(name: string): readonly string[];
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
  /** Without it, objects are known only by their OIDs. */
  readonly objectNames?: ObjectNames;
  /** A setting as SHOW prints it. Throws 42704 for an unknown name. */
  setting(name: string): string;
}
