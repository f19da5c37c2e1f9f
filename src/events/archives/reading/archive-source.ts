import type { ArchiveSettings } from '../../../engine/archives/archive-contract.js';
import { SqlError } from '../../../sql/sql-error.js';
import type { SupervisedListener } from '../../supervised-listener.js';
import type { Answer, ArchiveRequest } from './messages.js';
import { ReaderThread } from './reader-thread.js';

/** The reader's thread holds the queued changes on its heap. More than this are written to files first. */
const MAX_QUEUED_BYTES = 16 * 1024 * 1024;
const FLUSH_TIMEOUT_MS = 30_000;
const MAX_WAITING_REQUESTS = 1024;

/** Reads one table's archive on a thread, which starts at the first read and again after it has died. */
export class ArchiveSource {
  private thread: ReaderThread | null = null;
  private isClosed = false;

  /** `writer` is the listener that writes the table's files. */
  constructor(private readonly writer: SupervisedListener) {}

  close(): void {
    this.isClosed = true;
    this.thread?.end(new Error('it has been closed'));
  }

  async ask({ tableName, ...request }: ArchiveRequest, unseen: readonly number[]): Promise<Answer> {
    const { queue, definition } = this.writer;
    const subject = `the archive of table "${tableName}"`;
    if ((this.thread?.waitingCount ?? 0) >= MAX_WAITING_REQUESTS) {
      throw new SqlError('53400', `${subject} has ${MAX_WAITING_REQUESTS} reads waiting already`);
    }
    try {
      const endEvent = request.question.kind === 'group' ? 0 : queue.events.endEvent;
      if (
        endEvent > 0 &&
        queue.events.sizeBytes > MAX_QUEUED_BYTES &&
        !(await this.writer.waitForFlush(FLUSH_TIMEOUT_MS))
      ) {
        throw new Error('too many of its changes are waiting to be written');
      }
      if (endEvent > 0 && queue.events.hasOverflowed) await queue.disk.writer.readable();
      if (this.isClosed) throw new Error('it has been closed');
      if (this.thread === null || this.thread.hasEnded) {
        this.thread = new ReaderThread(JSON.parse(definition.initParams) as ArchiveSettings, queue);
      }
      return await this.thread.ask({ ...request, unseen }, endEvent);
    } catch (error) {
      throw new SqlError('58030', `cannot read ${subject}: ${(error as Error).message}`, {
        hint: 'See its location and last error in sys.archived_tables.',
      });
    }
  }
}
