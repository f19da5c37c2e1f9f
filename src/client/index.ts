export type { Dialect } from '../sql/dialects/dialect.js';
export type { CommandTree } from '../sql/trees/command-tree.js';
export type { PostProcessing, SortKey } from '../sql/trees/post-process.js';
export type {
  BatchOptions,
  CallOptions,
  Column,
  Notice,
  ParameterDescription,
  ParameterValue,
  ParameterValues,
  PreparedStatement,
  Queryable,
  QueryOptions,
  QueryResult,
  Row,
  RowStream,
  StreamOptions,
  Value,
} from './api.js';
export type { Client, Transaction, TransactionOptions } from './client-api.js';
export type { DataAdapter } from './command/adapter/data-adapter.js';
export type { RowChange, RowSet } from './command/adapter/row-set.js';
export { Command } from './command/command.js';
export type {
  CommandOptions,
  CommandType,
  ExecuteOptions,
  ReaderType,
  SetTreeOptions,
} from './command/command-options.js';
export { Parameter, type ParameterDirection } from './command/parameter.js';
export type { ParameterList } from './command/parameter-list.js';
export type { DataReader, Field } from './command/readers/data-reader.js';
export { connect } from './connect.js';
export type { ConnectOptions, IsolationLevel, PoolOptions, TlsOptions } from './connect-options.js';
export { parseConnectionString } from './connection-string.js';
export { BatchError, type BatchFailure, ConnectionError, GriddError, QueryError } from './errors.js';
export { createPool, type Pool } from './pool/pool.js';
export type { ChangeEvent, EventHandler, SubscribeOptions, Subscription } from './subscription/subscription-api.js';
export type * as Tree from './tree-types.js';
