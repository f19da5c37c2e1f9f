import type { Notice } from '../../sql/sql-error.js';
import type { Statement } from '../../sql/syntax/tree/statement.js';
import type { SqlType } from '../../sql/types/sql-type.js';
import type { InsertedIds } from '../../sql/types/value-context.js';
import type { Access } from '../access/access.js';
import type { Catalog } from '../catalog/catalog.js';
import type { EngineServices } from '../engine-services.js';
import type { CopyPeer } from '../files/copy-peer.js';
import type { Activity } from '../monitoring/activity.js';
import type { ResultColumn } from '../session/connection.js';
import type { Settings } from '../settings/settings.js';
import type { Plan } from './plan.js';
import type { TaskRunner } from './task-runner.js';

export interface PlanRequest {
  readonly statement: Statement;
  readonly catalog: Catalog;
  readonly searchPath: readonly string[];
  readonly parameterCount?: number;
  readonly parameterTypes?: readonly (SqlType | undefined)[];
  /** The server's memory budget. Without it, planning assumes a small one. */
  readonly budgetBytes?: number;
  /** A trigger's OLD and NEW. */
  readonly outerRows?: readonly { readonly alias: string; readonly columns: readonly ResultColumn[] }[];
}

/** What a running statement knows of its connection. */
export interface StatementScope {
  readonly connectionId: number;
  readonly services: EngineServices;
  readonly settings: Settings;
  readonly runner: TaskRunner;
  readonly access: Access;
  readonly activity: Activity;
  readonly user: string;
  readonly database: string;
  readonly insertedIds: InsertedIds;
  readonly copyPeer: CopyPeer | undefined;
  notice(notice: Notice): void;
  /** Compiles a statement that another one runs, such as a trigger's body. */
  plan(request: PlanRequest): Plan;
}
