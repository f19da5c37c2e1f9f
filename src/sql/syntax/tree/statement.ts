import type { AccessStatement } from './access.js';
import type { Copy } from './copy.js';
import type { CreateDiskStore, CreateHdfsStore, CreateListener } from './grid-object.js';
import type { Node } from './node.js';
import type { Query } from './query.js';
import type {
  Comment,
  CreateIndex,
  CreateRoutine,
  CreateSchema,
  CreateTrigger,
  CreateView,
  Drop,
} from './schema-object.js';
import type { Call, Explain, Maintenance, SessionStatement, TransactionStatement } from './session.js';
import type { AlterTable, CreateTable, Truncate } from './table.js';
import type { WriteStatement } from './write.js';

/** Holds no parameters, except in the query of CREATE TABLE AS. */
export type DdlStatement =
  | CreateTable
  | AlterTable
  | Truncate
  | CreateSchema
  | CreateIndex
  | CreateView
  | CreateTrigger
  | CreateRoutine
  | CreateListener
  | CreateDiskStore
  | CreateHdfsStore
  | Comment
  | Drop
  | AccessStatement;

export type Statement =
  | Query
  | WriteStatement
  | DdlStatement
  | TransactionStatement
  | SessionStatement
  | Call
  | Copy
  | Explain
  | Maintenance
  | Node<'empty'>;
