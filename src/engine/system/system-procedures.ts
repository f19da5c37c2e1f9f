import { notSupported, SqlError } from '../../sql/sql-error.js';
import type { QualifiedName } from '../../sql/syntax/tree/node.js';
import { BOOLEAN, INTEGER, type SqlType, TEXT } from '../../sql/types/sql-type.js';
import type { Row, Value } from '../../sql/types/value.js';
import type { Catalog } from '../catalog/catalog.js';
import type { ListenerDefinition, RoutineDefinition } from '../catalog/definitions.js';
import type { Table } from '../catalog/relation.js';
import { changeCatalog } from '../ddl/catalog-change.js';
import type { Execution } from '../execution/execution.js';
import { warn } from '../execution/notices.js';
import { awaited, type Task } from '../execution/task.js';
import { FILE_PROCEDURES } from '../files/file-procedures.js';
import { LEVEL_PROCEDURES } from './memory-routines.js';

export interface Procedure {
  readonly parameters: RoutineDefinition['parameters'];
  /** Takes the IN and INOUT values, and returns the OUT and INOUT ones. */
  run(execution: Execution, values: Row): Task<Row>;
}

/** A name passed as a string matches in any letter case, an exact match first. */
function pickByName<T>(candidates: readonly T[], names: (candidate: T) => string[], wanted: Value): T | undefined {
  if (wanted === null) throw new SqlError('22004', 'a name cannot be NULL');
  const text = String(wanted);
  return (
    candidates.find((candidate) => names(candidate).includes(text)) ??
    candidates.find((candidate) => names(candidate).some((name) => name.toLowerCase() === text.toLowerCase()))
  );
}

function findListener(catalog: Catalog, name: Value): ListenerDefinition | undefined {
  return pickByName([...catalog.listeners.values()], (listener) => [listener.name], name);
}

function requireListener(catalog: Catalog, name: Value): ListenerDefinition {
  const listener = findListener(catalog, name);
  if (listener === undefined) throw new SqlError('42704', `listener "${name}" does not exist`);
  return listener;
}

function requireTable({ catalog, scope }: Execution, wanted: Value): Table {
  const names = ({ definition: { schema, name } }: Table): string[] =>
    scope.settings.searchPath.includes(schema) ? [`${schema}.${name}`, name] : [`${schema}.${name}`];
  const table = pickByName(catalog.tables(), names, wanted);
  if (table === undefined) throw new SqlError('42P01', `table "${wanted}" does not exist`);
  return table;
}

function* setListenerStarted(execution: Execution, name: Value, started: boolean): Task<Row> {
  yield* changeCatalog(execution, 'CALL', function* (change): Task {
    const listener = (started ? requireListener : findListener)(change.catalog, name);
    if (listener === undefined) warn(change, `listener "${name}" does not exist`, '42704');
    if (listener === undefined || listener.started === started) return;
    if (started) yield execution.scope.services.listeners.check(listener);
    change.catalog = change.catalog.withListener(listener.name, { ...listener, started });
  });
  return [];
}

function* waitForFlush({ scope }: Execution, [wanted, isListener, seconds]: Row): Task<Row> {
  if (isListener === false) throw notSupported('a gateway sender');
  const { catalogs, listeners } = scope.services;
  const { name } = requireListener(catalogs.current, wanted);
  const timeoutMs = Math.min(Math.max(0, Number(seconds)) * 1000, 2 ** 31 - 1);
  if (yield* awaited(listeners.waitForFlush(name, timeoutMs))) return [];
  throw new SqlError('57014', `the queue of listener "${name}" was not flushed in ${seconds} seconds`, {
    hint: 'See its state and last error in sys.asynceventlisteners.',
  });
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

const PROCEDURES: ReadonlyMap<string, Procedure> = new Map([
  [
    'start_async_event_listener',
    procedure({ name: TEXT }, (execution, [name]) => setListenerStarted(execution, name, true)),
  ],
  [
    'stop_async_event_listener',
    procedure({ name: TEXT }, (execution, [name]) => setListenerStarted(execution, name, false)),
  ],
  ['wait_for_sender_queue_flush', procedure({ name: TEXT, is_listener: BOOLEAN, seconds: INTEGER }, waitForFlush)],
  [
    'create_all_buckets',
    immediate({ table: TEXT }, (execution, [name]) => {
      const { definition } = requireTable(execution, name);
      // A partitioned table has all of its buckets from the start.
      if (definition.distribution.kind === 'partitioned') return;
      throw new SqlError('42809', `table "${definition.name}" is replicated, so it has no buckets`);
    }),
  ],
  ...LEVEL_PROCEDURES.map(({ name, parameters, apply }) => [name, immediate(parameters, apply)] as const),
]);

const UTILITY_PROCEDURES: ReadonlyMap<string, Procedure> = new Map(
  FILE_PROCEDURES.map(({ name, parameters, run }) => [name, procedure(parameters, run)]),
);

const UNSUPPORTED = /^((attach|remove)_loader$|hdfs_|rebalance_all_buckets$)/;

export function findSystemProcedure({ schema, name, position }: QualifiedName): Procedure | undefined {
  // Derby's names have a prefix that GemFire XD dropped.
  const utility = schema === 'syscs_util' ? UTILITY_PROCEDURES.get(name.replace(/^syscs_/, '')) : undefined;
  if (utility !== undefined) return utility;
  if (schema === 'syscs_util' || (schema === 'sys' && UNSUPPORTED.test(name))) {
    throw notSupported(`the procedure ${schema}.${name}`, { position });
  }
  return schema === 'sys' ? PROCEDURES.get(name) : undefined;
}
