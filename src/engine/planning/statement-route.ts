// What a driver may know of a statement in order to choose a member for it.
import type { BucketRule } from '../../sql/hashing/key-buckets.js';
import type { Insert } from '../../sql/syntax/tree/write.js';
import { bucketRuleOf, partitionColumns } from '../catalog/bucket-rule.js';
import type { Table } from '../catalog/relation.js';
import type { PlanBody } from '../execution/plan.js';
import type { PlanRequest } from '../execution/statement-scope.js';
import { parameterOf } from '../query/logical/scalar.js';
import type { StatementSummary } from '../query/statement-compiler.js';
import { insertedParameters } from './inserted-parameters.js';

/** The parameters that are the partitioning key of all the rows that a statement is about. */
export interface KeyRoute {
  readonly table: Table;
  readonly rule: BucketRule;
  readonly parameters: readonly number[];
}

export interface StatementRoute {
  /** Running it twice does no harm. */
  readonly onlyReads: boolean;
  /** Set only if it does the same on any connection with the same user and settings. */
  readonly key?: KeyRoute;
}

export const NO_ROUTE: StatementRoute = { onlyReads: false };

function insertedKey(statement: Insert, table: Table): KeyRoute | undefined {
  const { definition } = table;
  const { distribution } = definition;
  if (distribution.kind !== 'partitioned') return undefined;
  const parameters = insertedParameters(statement, definition, partitionColumns(distribution.by));
  return { table, rule: bucketRuleOf(definition, distribution), parameters };
}

function soughtKey({ distributed }: StatementSummary): KeyRoute | undefined {
  const gather = distributed?.onlyGather;
  if (gather?.route?.rule === undefined) return undefined;
  const parameters = gather.route.probes.map((probe) => (probe.kind === 'value' ? parameterOf(probe.value) : -1));
  return { table: gather.fragment.table, rule: gather.route.rule, parameters };
}

/** An identity value is remembered by the connection, and a trigger may do anything. */
function leavesTraces({ definition }: Table, isInsert: boolean): boolean {
  return (
    definition.triggers.length > 0 || (isInsert && definition.columns.some(({ identity }) => identity !== undefined))
  );
}

export function routeOfStatement(
  { statement }: PlanRequest,
  body: PlanBody,
  summary: StatementSummary,
): StatementRoute {
  const { kind } = statement;
  if (summary.distributed === null || summary.usesSession === 'changes') return NO_ROUTE;
  if (kind !== 'query' && kind !== 'insert' && kind !== 'update' && kind !== 'delete') return NO_ROUTE;
  const onlyReads = kind === 'query';
  if (summary.usesSession || body.writtenTables.some((table) => leavesTraces(table, kind === 'insert')))
    return { onlyReads };
  const key = kind === 'insert' ? insertedKey(statement, body.writtenTables[0]) : soughtKey(summary);
  return key && key.parameters.length > 0 && !key.parameters.includes(-1) ? { onlyReads, key } : { onlyReads };
}
