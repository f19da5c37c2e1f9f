import { MAX_PAGE_ROWS } from '../../../protocol/limits.js';
import type { Notice, Queryable } from '../../api.js';
import { QueryError } from '../../errors.js';
import { wholeNumber } from '../../whole-number.js';
import type { ReaderType } from '../command-options.js';
import { loadTrees } from '../command-source.js';
import type { Invocation, Page } from '../invocation.js';
import { DataReader } from './data-reader.js';
import { ForwardRows, KeptRows, type RowSource } from './row-source.js';

export interface ReaderSettings {
  readonly connection: Queryable | undefined;
  readonly fetchSize: number;
  readonly readerType: ReaderType;
  readonly lockForUpdate: boolean;
}

const LOCKS_NOT_KEPT: Notice = {
  severity: 'WARNING',
  code: '25P01',
  message: 'lockForUpdate has no lasting effect outside a transaction',
};

/** Runs the command as far as its first page. `closing` is aborted when the reader closes, and closes it if aborted. */
export async function openReader<R>(
  invocation: Invocation,
  { connection, fetchSize, readerType, lockForUpdate }: ReaderSettings,
  closing: AbortController,
): Promise<{ reader: DataReader<R>; notices: readonly Notice[] }> {
  const pageRows = fetchSize <= 0 ? undefined : wholeNumber('fetchSize', fetchSize, 1, MAX_PAGE_ROWS);
  const running = lockForUpdate
    ? await invocation.withTree((await loadTrees()).lockedForUpdate(await invocation.tree()))
    : invocation;
  const { first, rows } = await openRows(running, readerType, pageRows);
  const isOutsideTransaction =
    connection && 'transactionStatus' in connection && connection.transactionStatus === 'idle';
  return {
    reader: new DataReader(first.columns, rows, closing),
    notices: lockForUpdate && isOutsideTransaction ? [...first.notices, LOCKS_NOT_KEPT] : first.notices,
  };
}

async function openRows(
  invocation: Invocation,
  readerType: ReaderType,
  pageRows: number | undefined,
): Promise<{ first: Page; rows: RowSource }> {
  if (readerType === 'scrollSensitive') return (await import('./keyset-rows.js')).openKeysetRows(invocation, pageRows);
  if (readerType !== 'forwardOnly' && readerType !== 'scrollInsensitive') {
    const message = 'readerType must be forwardOnly, scrollInsensitive or scrollSensitive';
    throw new QueryError({ code: '22023', message });
  }
  const pages = invocation.readPages(pageRows);
  const first = (await pages.next()).value as Page;
  const Rows = readerType === 'forwardOnly' ? ForwardRows : KeptRows;
  return { first, rows: new Rows(first.rows, pages) };
}
