import { SqlError } from '../../sql/sql-error.js';
import type { Table } from '../catalog/relation.js';
import type { Execution } from '../execution/execution.js';
import { awaited, type Task } from '../execution/task.js';
import { queuesOf } from '../queue-access.js';

/** Waits until all of the table's committed changes are in whole files. A timeout of 0 is no limit. */
export function* flushArchive({ scope }: Execution, { definition }: Table, timeoutMs: number): Task {
  const { archive, name } = definition;
  const { catalogs } = scope.services;
  if (archive === undefined) throw new SqlError('42809', `table "${name}" has no HDFSSTORE`);
  if (timeoutMs < 0) throw new SqlError('22023', 'the time to wait cannot be negative');
  if (!catalogs.current.listeners.has(archive.queue)) return;
  if (yield* awaited(queuesOf(scope.services).waitForFlush(archive.queue, timeoutMs))) return;
  throw new SqlError('57014', `the archive queue of table "${name}" was not flushed in time`, {
    hint: 'See its state and last error in sys.archived_tables.',
  });
}
