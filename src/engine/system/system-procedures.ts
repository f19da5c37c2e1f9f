import { notSupported, SqlError } from '../../sql/sql-error.js';
import type { QualifiedName } from '../../sql/syntax/tree/node.js';
import { INTEGER, type SqlType, TEXT } from '../../sql/types/sql-type.js';
import type { Row, Value } from '../../sql/types/value.js';
import { flushArchive } from '../archives/flush-archive.js';
import { canonicalSchema, DEFAULT_SCHEMA } from '../catalog/catalog.js';
import type { RoutineDefinition } from '../catalog/definitions.js';
import type { Table } from '../catalog/relation.js';
import type { ClusterOperator } from '../cluster/member-reports.js';
import { backUp } from '../disks/back-up.js';
import type { Execution } from '../execution/execution.js';
import { warn } from '../execution/notices.js';
import type { Task } from '../execution/task.js';
import { FILE_PROCEDURES } from '../files/file-procedures.js';
import { LOADER_PROCEDURES } from '../loaders/loader-procedures.js';
import { LISTENER_PROCEDURES } from './listener-procedures.js';
import { LEVEL_PROCEDURES } from './memory-routines.js';
import { pickByName } from './pick-by-name.js';

export interface Procedure {
  readonly parameters: RoutineDefinition['parameters'];
  /** One of the system's without this is for ADMIN users. One with it checks its caller itself. */
  readonly isForEveryone?: boolean;
  /** Takes the IN and INOUT values, and returns the OUT and INOUT ones. */
  run(execution: Execution, values: Row): Task<Row>;
}

function requireTable({ catalog, scope }: Execution, wanted: Value): Table {
  const names = ({ definition: { schema, name } }: Table): string[] =>
    scope.settings.searchPath.includes(schema) ? [`${schema}.${name}`, name] : [`${schema}.${name}`];
  const table = pickByName(catalog.tables(), names, wanted);
  if (table === undefined) throw new SqlError('42P01', `table "${wanted}" does not exist`);
  return table;
}

/** A NULL schema leaves the table to the search path. */
function qualified(schema: Value, table: Value): Value {
  if (schema === null || table === null) return table;
  return `${canonicalSchema(String(schema).toLowerCase()) === DEFAULT_SCHEMA ? DEFAULT_SCHEMA : schema}.${table}`;
}

function procedure(parameters: Record<string, SqlType>, run: Procedure['run']): Procedure {
  return { parameters: Object.entries(parameters).map(([name, type]) => ({ name, mode: 'in', type })), run };
}

function immediate(parameters: Record<string, SqlType>, apply: (execution: Execution, values: Row) => void): Procedure {
  // biome-ignore lint/correctness/useYield: a procedure is a task, even one that never waits
  return procedure(parameters, function* (execution, values): Task<Row> {
    apply(execution, values);
    return [];
  });
}

function clusterProcedure(
  parameters: Record<string, SqlType>,
  run: (operator: ClusterOperator, values: Row) => Task,
): Procedure {
  return procedure(parameters, function* (execution, values): Task<Row> {
    const { cluster } = execution.scope.services;
    if (cluster === null) warn(execution, 'this has no effect on a single server');
    else yield* run(cluster.operator, values);
    return [];
  });
}

const PROCEDURES: ReadonlyMap<string, Procedure> = new Map([
  ...LISTENER_PROCEDURES,
  ['rebalance_all_buckets', clusterProcedure({}, (operator) => operator.rebalance())],
  ['forget_member', clusterProcedure({ name: TEXT }, (operator, [name]) => operator.forget(String(name)))],
  ['prepare_cluster_stop', clusterProcedure({}, (operator) => operator.prepareStop())],
  [
    'create_all_buckets',
    immediate({ table: TEXT }, (execution, [name]) => {
      const { definition } = requireTable(execution, name);
      // A partitioned table has all of its buckets from the start.
      if (definition.distribution.kind === 'partitioned') return;
      throw new SqlError('42809', `table "${definition.name}" is replicated, so it has no buckets`);
    }),
  ],
  [
    'hdfs_flush_queue',
    procedure({ table: TEXT, milliseconds: INTEGER }, function* (execution, [name, milliseconds]): Task<Row> {
      yield* flushArchive(execution, requireTable(execution, name), Number(milliseconds));
      return [];
    }),
  ],
  [
    'hdfs_force_writeonly_filerollover',
    procedure({ table: TEXT, seconds: INTEGER }, function* (execution, [name, seconds]): Task<Row> {
      yield* flushArchive(execution, requireTable(execution, name), 0);
      if (seconds) warn(execution, 'the number of seconds has no effect: the open file is closed whatever its age');
      return [];
    }),
  ],
  ['reset_statement_stats', immediate({}, ({ scope }) => scope.services.monitor.stats.reset())],
  [
    'backup',
    procedure({ folder: TEXT }, function* ({ scope }, [folder]): Task<Row> {
      yield* backUp(scope.services, folder as string | null);
      return [];
    }),
  ],
  ...LOADER_PROCEDURES.map(
    ({ name, parameters, run }) =>
      [
        name,
        procedure({ schema: TEXT, table: TEXT, ...parameters }, (execution, [schema, table, ...values]) =>
          run(execution, () => requireTable(execution, qualified(schema, table)), values),
        ),
      ] as const,
  ),
  ...LEVEL_PROCEDURES.map(({ name, parameters, run }) => [name, procedure(parameters, run)] as const),
]);

const UTILITY_PROCEDURES: ReadonlyMap<string, Procedure> = new Map(
  FILE_PROCEDURES.map(({ name, parameters, run }) => [name, procedure(parameters, run)]),
);

export function findSystemProcedure({ schema, name, position }: QualifiedName): Procedure | undefined {
  // Derby's names have a prefix that GemFire XD dropped.
  const utility = schema === 'syscs_util' ? UTILITY_PROCEDURES.get(name.replace(/^syscs_/, '')) : undefined;
  if (utility !== undefined) return utility;
  if (schema === 'syscs_util') {
    throw notSupported(`the procedure ${schema}.${name}`, { position });
  }
  return schema === 'sys' ? PROCEDURES.get(name) : undefined;
}
