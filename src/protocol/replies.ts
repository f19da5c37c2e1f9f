/** What a server sends. docs/protocol.md is the specification. */

import type { BucketRule } from '../sql/hashing/key-buckets.js';

export const OK = 1;
export const COLUMNS = 2;
export const ROWS = 3;
export const DONE = 4;
export const ERROR = 5;
export const NOTICE = 6;
export const TRANSACTION = 7;
export const FAILURE = 8;
export const SETTINGS = 9;
export const MAP = 10;

/** The id of a reply that answers no request. An ERROR with it ends the connection. */
export const NO_REQUEST = 0;

export type TransactionStatus = 'idle' | 'active' | 'failed';

export interface TypeDescription {
  /** Such as `integer`, `varchar`, `timestamptz` or `text[]`. */
  readonly type: string;
  readonly length?: number;
  readonly precision?: number;
  readonly scale?: number;
}

export interface ColumnDescription extends TypeDescription {
  readonly name: string;
}

export interface ParameterDescription extends TypeDescription {
  /** Set for `:name`. */
  readonly name?: string;
  /** The column, or the parameter of a procedure, that it is assigned to. */
  readonly column?: string;
}

export interface ErrorFields {
  readonly code: string;
  readonly message: string;
  readonly position?: number;
  readonly line?: number;
  readonly column?: number;
  readonly detail?: string;
  readonly hint?: string;
  readonly schemaName?: string;
  readonly tableName?: string;
  readonly columnName?: string;
  readonly constraintName?: string;
  readonly setIndex?: number;
  /** For a row that COPY left out: the line of the data that it starts on, and its text. */
  readonly recordLine?: number;
  readonly record?: string;
}

export interface NoticeFields {
  readonly severity: 'WARNING' | 'NOTICE';
  readonly code: string;
  readonly message: string;
}

export interface HelloBody {
  readonly version: number;
  readonly features: readonly string[];
  readonly serverVersion: string;
  readonly connectionId: number;
  /** The server's last SCRAM message, after a login. */
  readonly scram?: string;
}

/** Answers a HELLO that begins a login. */
export interface ChallengeBody {
  readonly scram: string;
}

export interface DescribeBody {
  readonly parameters: readonly ParameterDescription[];
  readonly columns: readonly ColumnDescription[] | null;
  /** For the option `translate`. */
  readonly sql?: string | null;
}

export interface BatchBody {
  /** Null for an entry that failed. */
  readonly counts: readonly (number | null)[];
  readonly rows?: unknown[][];
}

export interface TableBody {
  readonly columns: readonly string[];
  readonly primaryKey: readonly string[];
}

export interface MemberAddress {
  readonly host: string;
  readonly port: number;
}

export interface MemberMap {
  readonly version: number;
  readonly members: readonly MemberAddress[];
  /** The member that says so. */
  readonly own: MemberAddress;
}

export interface RouteBody {
  readonly map: MemberMap;
  readonly onlyReads: boolean;
  /** For a key operation. */
  readonly key?: BucketRule & {
    /** One for each of `types`. */
    readonly parameters: readonly { readonly index: number; readonly name?: string }[];
    /** For each bucket, its owner's place in the map's members; null while it has none. */
    readonly owners: readonly (number | null)[];
  };
}

export type SettingList = readonly (readonly [name: string, value: string])[];

export type OkBody =
  HelloBody | ChallengeBody | DescribeBody | BatchBody | TableBody | RouteBody | Record<string, never>;

export type DoneReply = [
  type: typeof DONE,
  id: number,
  command: string,
  rowCount: number,
  rows: unknown[][] | null,
  cursorOpen: boolean,
];

export type Reply =
  | [type: typeof OK, id: number, body: OkBody]
  | [type: typeof COLUMNS, id: number, columns: ColumnDescription[]]
  | [type: typeof ROWS, id: number, rows: unknown[][]]
  | DoneReply
  | [type: typeof ERROR, id: number, error: ErrorFields]
  | [type: typeof FAILURE, id: number, error: ErrorFields]
  | [type: typeof SETTINGS, id: typeof NO_REQUEST, settings: SettingList]
  | [type: typeof MAP, id: typeof NO_REQUEST, map: MemberMap]
  | [type: typeof NOTICE, id: number, notice: NoticeFields]
  | [type: typeof TRANSACTION, id: typeof NO_REQUEST, status: TransactionStatus];
