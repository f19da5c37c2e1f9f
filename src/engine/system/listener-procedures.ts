import { notSupported, SqlError } from '../../sql/sql-error.js';
import { BIGINT, BOOLEAN, INTEGER, JSON_TYPE, TEXT } from '../../sql/types/sql-type.js';
import type { Row, Value } from '../../sql/types/value.js';
import { allowedTables, refuseEventsOf } from '../access/subscriber-rights.js';
import type { Catalog } from '../catalog/catalog.js';
import type { ListenerDefinition } from '../catalog/definitions.js';
import { changeCatalog } from '../ddl/catalog-change.js';
import type { Execution } from '../execution/execution.js';
import { warn } from '../execution/notices.js';
import { readOnlyError } from '../execution/run-plan.js';
import { awaited, type Task } from '../execution/task.js';
import { queuesOf, type TakenBatch } from '../queue-access.js';
import { pickByName } from './pick-by-name.js';
import type { Procedure } from './system-procedures.js';

function findListener(catalog: Catalog, name: Value): ListenerDefinition | undefined {
  const listeners = [...catalog.listeners.values()].filter(({ owner }) => owner === undefined);
  return pickByName(listeners, (listener) => [listener.name], name);
}

function requireListener(catalog: Catalog, name: Value): ListenerDefinition {
  const listener = findListener(catalog, name);
  if (listener === undefined) throw new SqlError('42704', `listener "${name}" does not exist`);
  return listener;
}

/** Only a committed listener has a queue. */
function committedName({ scope }: Execution, wanted: Value): string {
  return requireListener(scope.services.catalogs.current, wanted).name;
}

/** For a procedure that anyone may call. */
function subscribedName(execution: Execution, wanted: Value): string {
  const name = committedName(execution, wanted);
  allowedTables(execution, name);
  return name;
}

function* setStarted(execution: Execution, name: Value, started: boolean): Task<Row> {
  yield* changeCatalog(execution, 'CALL', function* (change): Task {
    const listener = (started ? requireListener : findListener)(change.catalog, name);
    if (listener === undefined) warn(change, `listener "${name}" does not exist`, '42704');
    if (listener === undefined || listener.started === started) return;
    if (started) yield execution.scope.services.listeners.check(listener);
    change.catalog = change.catalog.withListener(listener.name, { ...listener, started });
  });
  return [];
}

function* waitForFlush(execution: Execution, [wanted, isListener, seconds]: Row): Task<Row> {
  if (isListener === false) throw notSupported('a gateway sender');
  const name = committedName(execution, wanted);
  const timeoutMs = Math.max(0, Number(seconds)) * 1000;
  if (yield* awaited(queuesOf(execution.scope.services).waitForFlush(name, timeoutMs))) return [];
  throw new SqlError('57014', `the queue of listener "${name}" was not flushed in ${seconds} seconds`, {
    hint: 'See its state and last error in sys.asynceventlisteners.',
  });
}

function* setAside(execution: Execution, [wanted]: Row): Task<Row> {
  if (execution.transaction.readOnly) throw readOnlyError('CALL');
  return [yield* awaited(queuesOf(execution.scope.services).setAside(committedName(execution, wanted)))];
}

function* takeBatch(execution: Execution, [wanted, waitMs]: Row): Task<Row> {
  const { connectionId: id, services } = execution.scope;
  const subscriber = { id, isConnected: (): boolean => services.connections.has(id) };
  const deadlineMs = performance.now() + Number(waitMs);
  for (;;) {
    // Looked up each time, since the listener may be dropped meanwhile.
    const name = committedName(execution, wanted);
    const leftMs = deadlineMs - performance.now();
    let batch: TakenBatch = null;
    try {
      batch = yield* queuesOf(services).take(name, subscriber, allowedTables(execution, name), leftMs);
    } finally {
      if (batch === null && leftMs > 0) execution.scope.activity.restart();
    }
    if (typeof batch === 'string' || (batch === null && leftMs <= 0)) return [batch];
    if (batch !== null) refuseEventsOf(execution, batch.forbiddenTable);
  }
}

function* acknowledgeBatch(execution: Execution, [wanted]: Row): Task<Row> {
  yield* queuesOf(execution.scope.services).acknowledge(subscribedName(execution, wanted), execution);
  return [];
}

function* rejectBatch(execution: Execution, [wanted, reason]: Row): Task<Row> {
  const { services, connectionId } = execution.scope;
  const name = subscribedName(execution, wanted);
  yield* queuesOf(services).reject(name, connectionId, String(reason ?? 'no reason was given'));
  return [];
}

type Parameter = Procedure['parameters'][number];

const NAME: Parameter = { name: 'name', mode: 'in', type: TEXT };

function named(run: Procedure['run'], ...others: Parameter[]): Procedure {
  return { parameters: [NAME, ...others], run };
}

function forSubscribers(run: Procedure['run'], ...others: Parameter[]): Procedure {
  return { ...named(run, ...others), isForEveryone: true };
}

/** The procedures in SYS that take a listener's name. */
export const LISTENER_PROCEDURES: ReadonlyMap<string, Procedure> = new Map([
  ['start_async_event_listener', named((execution, [name]) => setStarted(execution, name, true))],
  ['stop_async_event_listener', named((execution, [name]) => setStarted(execution, name, false))],
  [
    'wait_for_sender_queue_flush',
    named(
      waitForFlush,
      { name: 'is_listener', mode: 'in', type: BOOLEAN },
      { name: 'seconds', mode: 'in', type: INTEGER },
    ),
  ],
  ['set_aside_event_batch', named(setAside, { name: 'event_count', mode: 'out', type: BIGINT })],
  [
    'take_event_batch',
    forSubscribers(
      takeBatch,
      { name: 'wait_ms', mode: 'in', type: INTEGER },
      { name: 'batch', mode: 'out', type: JSON_TYPE },
    ),
  ],
  ['acknowledge_event_batch', forSubscribers(acknowledgeBatch)],
  ['reject_event_batch', forSubscribers(rejectBatch, { name: 'reason', mode: 'in', type: TEXT })],
]);
