import type { Task } from '../../engine/execution/task.js';
import type { TaskRunner } from '../../engine/execution/task-runner.js';
import type { MaybePromise } from '../../engine/session/connection.js';
import { type Notice, SqlError } from '../../sql/sql-error.js';
import type { BusyMap } from '../busy-map.js';
import type { PageReply } from '../calls/methods.js';
import { runTask } from '../run-task.js';
import type { PagedTask } from './paged-task.js';

/** Rows that another member is reading. It lists itself in `streams` until they end. */
export class ServedStream {
  private isClosed = false;

  constructor(
    private readonly id: number,
    private readonly streams: BusyMap<number, ServedStream>,
    private readonly pages: PagedTask,
    private readonly runner: TaskRunner,
    private readonly notices: Notice[] = [],
  ) {
    streams.set(id, this);
  }

  next(): MaybePromise<PageReply> {
    return runTask(this.page(), this.runner);
  }

  close(): void {
    this.isClosed = true;
    this.streams.delete(this.id);
    if (this.runner.isRunning) this.runner.interrupt(new SqlError('57014', 'the reader has gone'));
    else this.pages.close();
  }

  private *page(): Task<PageReply> {
    let isLast = true;
    try {
      const rows = (yield* this.pages.next()) ?? [];
      isLast = this.pages.isDone;
      return { rows, isLast, notices: this.notices.splice(0) };
    } finally {
      if (isLast || this.isClosed) {
        this.streams.delete(this.id);
        this.pages.close();
      }
    }
  }
}
