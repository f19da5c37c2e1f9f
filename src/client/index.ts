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
