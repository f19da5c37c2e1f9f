// The functions that act on a connection: its settings, its advisory locks, and making it wait.

import {
  type Definition,
  define,
  type Implementation,
  overload,
  READS_CONTEXT,
  type Traits,
} from '../../../../sql/functions/overload.js';
import { SqlError } from '../../../../sql/sql-error.js';
import { VOID } from '../../../../sql/types/catalog-types.js';
import { BIGINT, BOOLEAN, DOUBLE, INTEGER, type SqlType, TEXT } from '../../../../sql/types/sql-type.js';
import type { Int64 } from '../../../../sql/types/value.js';
import type { Execution } from '../../../execution/execution.js';
import type { Task } from '../../../execution/task.js';
import type { OpenConnection } from '../../../monitoring/open-connection.js';
import type { LockRequest } from '../../../transactions/advisory-locks.js';

const ACTS: Traits = { volatility: 'volatile', needsContext: true };
const MAX_TIMER_MS = 2 ** 31 - 1;

function defineTask(
  name: string,
  parameterTypes: readonly SqlType[],
  returns: SqlType,
  call: (execution: Execution, ...args: never[]) => Task<unknown>,
): Definition {
  return [name, { ...overload(parameterTypes, returns, call as unknown as Implementation, ACTS), suspends: true }];
}

function defineWaiting(
  name: string,
  parameterTypes: readonly SqlType[],
  wait: (execution: Execution, ...args: never[]) => Task<unknown>,
): Definition {
  function* call(execution: Execution, ...args: never[]): Task<string> {
    yield* wait(execution, ...args);
    return '';
  }
  return defineTask(name, parameterTypes, VOID, call);
}

function* sleep(_: Execution, seconds: number): Task {
  const endMs = performance.now() + seconds * 1000;
  let timer: NodeJS.Timeout | undefined;
  try {
    while (performance.now() < endMs) {
      yield new Promise((resolve) => {
        timer = setTimeout(resolve, Math.min(endMs - performance.now(), MAX_TIMER_MS));
      });
    }
  } finally {
    clearTimeout(timer);
  }
}

function setConfig(execution: Execution, name: string | null, value: string | null, isLocal: boolean | null): string {
  if (name === null) throw new SqlError('22004', 'set_config needs the name of a setting');
  execution.scope.settings.set(name, value, execution.transaction, isLocal === true);
  return execution.setting(name);
}

/** The functions for one shape of key, one mode and one lifetime. */
function lockFunctions(keyTypes: readonly SqlType[], shared: boolean, endsWithTransaction: boolean): Definition[] {
  const requestOf = ({ scope, transaction }: Execution, key: readonly Int64[]): LockRequest => ({
    connectionId: scope.connectionId,
    key: key.join(', '),
    shared,
    transaction: endsWithTransaction ? transaction : undefined,
  });
  function* take(execution: Execution, key: readonly Int64[], waits: boolean): Task<boolean> {
    const { services, settings } = execution.scope;
    const { advisoryLocks, cluster } = services;
    const request = requestOf(execution, key);
    if (cluster !== null)
      return yield* advisoryLocks.lockInCluster(cluster.locks, request, waits, settings.lockTimeoutMs);
    if (!waits) return advisoryLocks.tryLock(request);
    yield* advisoryLocks.lock(request, settings.lockTimeoutMs);
    return true;
  }
  const lock = (execution: Execution, ...key: Int64[]): Task<boolean> => take(execution, key, true);
  const tryLock = (execution: Execution, ...key: Int64[]): Task<boolean> => take(execution, key, false);
  const unlock = (execution: Execution, ...key: Int64[]): boolean => {
    if (execution.scope.services.advisoryLocks.unlock(requestOf(execution, key))) return true;
    execution.notice({ severity: 'WARNING', code: '01000', message: 'this connection does not hold that lock' });
    return false;
  };
  const mode = shared ? '_shared' : '';
  const name = `advisory_${endsWithTransaction ? 'xact_' : ''}lock${mode}`;
  return [
    defineWaiting(`pg_${name}`, keyTypes, lock),
    defineTask(`pg_try_${name}`, keyTypes, BOOLEAN, tryLock),
    ...(endsWithTransaction ? [] : [define(`pg_advisory_unlock${mode}`, keyTypes, BOOLEAN, unlock, ACTS)]),
  ];
}

/** Undefined unless it is one of the same user's connections, or the caller is an ADMIN. */
function reachable({ scope }: Execution, connectionId: number): OpenConnection | undefined {
  const connection = scope.services.connections.get(connectionId);
  if (connection === undefined || !scope.access.mayActOn(connection.access)) return undefined;
  // While no user exists, everyone is an ADMIN, and the name that a client gives is taken on trust.
  return scope.access.identity.kind === 'anonymous' && connection.access.name !== scope.user ? undefined : connection;
}

function cancelStatement(execution: Execution, connectionId: number): boolean {
  const connection = reachable(execution, connectionId);
  connection?.cancel();
  return connection !== undefined;
}

/** Closing rolls back its transaction. The server's own connections, such as listeners', are left alone. */
function closeConnection(execution: Execution, connectionId: number): boolean {
  const connection = reachable(execution, connectionId);
  if (connection?.peer === undefined) return false;
  const reason = new SqlError('57P01', 'terminating connection due to administrator command');
  // A connection cannot be released in the middle of its own statement.
  if (connectionId === execution.scope.connectionId) setImmediate(() => connection.terminate(reason));
  else connection.terminate(reason);
  return true;
}

function unlockAll({ scope }: Execution): string {
  scope.services.advisoryLocks.unlockAll(scope.connectionId);
  return '';
}

export const CONNECTION_FUNCTIONS: readonly Definition[] = [
  define('pg_backend_pid', [], INTEGER, ({ scope }: Execution) => scope.connectionId, READS_CONTEXT),
  define('pg_cancel_backend', [INTEGER], BOOLEAN, cancelStatement, ACTS),
  define('pg_terminate_backend', [INTEGER], BOOLEAN, closeConnection, ACTS),
  define('set_config', [TEXT, TEXT, BOOLEAN], TEXT, setConfig, { ...ACTS, strict: false }),
  defineWaiting('pg_sleep', [DOUBLE], sleep),
  ...[[BIGINT], [INTEGER, INTEGER]].flatMap((keyTypes) =>
    [false, true].flatMap((shared) => [
      ...lockFunctions(keyTypes, shared, false),
      ...lockFunctions(keyTypes, shared, true),
    ]),
  ),
  define('pg_advisory_unlock_all', [], VOID, unlockAll, ACTS),
];
