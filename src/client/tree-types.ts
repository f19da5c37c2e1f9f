// The parts of a command tree, which `gridd/client` exports under the name `Tree`.
export type * from '../sql/syntax/tree/access.js';
export type * from '../sql/syntax/tree/copy.js';
export type * from '../sql/syntax/tree/expression.js';
export type * from '../sql/syntax/tree/grid-object.js';
export type * from '../sql/syntax/tree/node.js';
export type * from '../sql/syntax/tree/query.js';
export type * from '../sql/syntax/tree/schema-object.js';
export type * from '../sql/syntax/tree/session.js';
export type * from '../sql/syntax/tree/statement.js';
export type * from '../sql/syntax/tree/table.js';
export type * from '../sql/syntax/tree/table-clauses.js';
export type * from '../sql/syntax/tree/write.js';
export type { InvalidText } from '../sql/trees/command-tree.js';
export type { SqlType } from '../sql/types/sql-type.js';
