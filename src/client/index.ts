export type { CommandTree } from '../sql/trees/command-tree.js';
export type { PostProcessing, SortKey } from '../sql/trees/post-process.js';
export type {
  CallOptions,
  Client,
  Column,
  ConnectOptions,
  Notice,
  Parameter,
  ParameterValue,
  ParameterValues,
  PreparedStatement,
  Queryable,
  QueryOptions,
  QueryResult,
  Row,
  RowStream,
  StreamOptions,
  Transaction,
  Value,
} from './api.js';
export { connect } from './connect.js';
export { BatchError, ConnectionError, GriddError, QueryError } from './errors.js';
export type * as Tree from './tree-types.js';
export { checkTree, markErrors, type PrintedTree, parseTree, postProcess, printTree } from './trees.js';
