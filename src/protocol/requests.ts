/** What a client sends. docs/protocol.md is the specification. */

import type { RequestOptions } from './request-options.js';

export const SUBPROTOCOL = 'gridd.v1';
export const PROTOCOL_VERSION = 1;
export const DEFAULT_PORT = 1527;

export const HELLO = 1;
export const DEFINE = 2;
export const DESCRIBE = 3;
export const EXECUTE = 4;
export const FETCH = 5;
export const CLOSE_CURSOR = 6;
export const BATCH = 7;
export const CANCEL = 8;
export const RESET = 9;
export const DESCRIBE_TABLE = 10;
export const COPY = 11;
export const ROUTE = 12;

/** The feature of HELLO that asks for SETTINGS replies. */
export const SETTINGS_FEATURE = 'settings';
/** The feature that a cluster's member has: ROUTE, and the replies MAP and SETTINGS. */
export const CLUSTER_FEATURE = 'cluster';

/** As `pageRows` of EXECUTE: send every page without waiting for FETCH. */
export const ALL_ROWS = 0;

/** SQL text, or the number of the slot that holds it. */
export type StatementRef = string | number;

/** Values by position or by name. Only a statement's parameter types can judge them. */
export type ParameterSet = readonly unknown[] | ReadonlyMap<string, unknown>;

export type HelloRequest = [type: typeof HELLO, id: number, fields: ReadonlyMap<string, unknown>];
export type DefineRequest = [type: typeof DEFINE, slot: number, sql: string];
export type DescribeRequest = [type: typeof DESCRIBE, id: number, statement: StatementRef, options?: RequestOptions];
export type ExecuteRequest = [
  type: typeof EXECUTE,
  id: number,
  statement: StatementRef,
  parameters: ParameterSet,
  pageRows: number,
  options?: RequestOptions,
];
export type FetchRequest = [type: typeof FETCH, id: number, cursor: number, pageRows: number];
export type CloseCursorRequest = [type: typeof CLOSE_CURSOR, id: number, cursor: number];
/** Without a statement, each entry is the text of one. */
export type BatchRequest = [
  type: typeof BATCH,
  id: number,
  statement: StatementRef | null,
  entries: readonly ParameterSet[] | readonly string[],
  more: boolean,
  options?: RequestOptions,
];
export type CopyRequest = [type: typeof COPY, id: number, statement: StatementRef, data: Uint8Array, more: boolean];
export type RouteRequest = [type: typeof ROUTE, id: number, statement: StatementRef | null];
export type CancelRequest = [type: typeof CANCEL, target: number];
export type ResetRequest = [type: typeof RESET, id: number];
export type DescribeTableRequest = [
  type: typeof DESCRIBE_TABLE,
  id: number,
  table: [schema: string | null, name: string],
];

/** A request that gets exactly one final reply. */
export type AnsweredRequest =
  | HelloRequest
  | DescribeRequest
  | ExecuteRequest
  | FetchRequest
  | CloseCursorRequest
  | BatchRequest
  | CopyRequest
  | ResetRequest
  | RouteRequest
  | DescribeTableRequest;

export type Request = AnsweredRequest | DefineRequest | CancelRequest;
