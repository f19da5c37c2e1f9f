import type { ArchivedChange, ArchiveReader, ArchiveSettings } from '../../../engine/archives/archive-contract.js';
import { primaryKeyColumns, type TableDefinition } from '../../../engine/catalog/definitions.js';
import { keyTexts } from '../../../engine/catalog/key-texts.js';
import { SqlError } from '../../../sql/sql-error.js';
import type { Row } from '../../../sql/types/value.js';
import { encodingOf } from '../../../storage/rows/column-encoding.js';
import type { SupervisedListener } from '../../supervised-listener.js';
import type { Answer, Layout, Question } from './messages.js';
import { unpackChanges } from './packed-changes.js';
import { ReaderThread } from './reader-thread.js';

/** The reader's thread holds the queued changes on its heap. More than this are written to files first. */
const MAX_QUEUED_BYTES = 16 * 1024 * 1024;
const FLUSH_TIMEOUT_MS = 30_000;
const MAX_WAITING_REQUESTS = 1024;

function layoutOf(table: TableDefinition): Layout {
  return {
    columns: table.columns.map(({ name, type }) => ({ name, type, encoding: encodingOf(type), nullable: true })),
    keyColumns: primaryKeyColumns(table),
  };
}

/** Reads one table's archive on a thread, which starts at the first read and again after it has died. */
export class TableReader implements ArchiveReader {
  private thread: ReaderThread | null = null;
  private isClosed = false;

  /** `writer` is the listener that writes the table's files. */
  constructor(private readonly writer: SupervisedListener) {}

  async find(table: TableDefinition, keys: readonly Row[], throughStamp: number): Promise<(Row | null)[]> {
    const layout = layoutOf(table);
    const texts = keyTexts(layout.columns, layout.keyColumns);
    const sought = keys.map((key) => {
      const [first] = key;
      return { text: texts.ofKey(key), first: typeof first === 'number' || typeof first === 'bigint' ? first : null };
    });
    const { changes } = await this.ask(table, { kind: 'find', keys: sought }, throughStamp);
    return Array.from(unpackChanges(layout, changes), ({ row, isDelete }) => (isDelete ? null : row));
  }

  async *history(table: TableDefinition, throughStamp: number): AsyncGenerator<Iterable<ArchivedChange>> {
    const layout = layoutOf(table);
    const { changes, files = [] } = await this.ask(table, { kind: 'recent' }, throughStamp);
    yield unpackChanges(layout, changes);
    for (const file of files) {
      for (let groupsFromEnd = 0, groupCount = 1; groupsFromEnd < groupCount; groupsFromEnd++) {
        const answer = await this.ask(table, { kind: 'group', file, groupsFromEnd }, throughStamp);
        groupCount = answer.groupCount ?? 0;
        yield unpackChanges(layout, answer.changes);
      }
    }
  }

  close(): void {
    this.isClosed = true;
    this.thread?.end(new Error('it has been closed'));
  }

  private async ask(table: TableDefinition, question: Question, throughStamp: number): Promise<Answer> {
    const { queue, definition } = this.writer;
    const subject = `the archive of table "${table.name}"`;
    if ((this.thread?.waitingCount ?? 0) >= MAX_WAITING_REQUESTS) {
      throw new SqlError('53400', `${subject} has ${MAX_WAITING_REQUESTS} reads waiting already`);
    }
    try {
      const endEvent = question.kind === 'group' ? 0 : queue.events.endEvent;
      if (
        endEvent > 0 &&
        queue.events.sizeBytes > MAX_QUEUED_BYTES &&
        !(await this.writer.waitForFlush(FLUSH_TIMEOUT_MS))
      ) {
        throw new Error('too many of its changes are waiting to be written');
      }
      if (this.isClosed) throw new Error('it has been closed');
      if (this.thread === null || this.thread.hasEnded) {
        this.thread = new ReaderThread(JSON.parse(definition.initParams) as ArchiveSettings, queue);
      }
      return await this.thread.ask({ question, layout: layoutOf(table), throughStamp }, endEvent);
    } catch (error) {
      throw new SqlError('58030', `cannot read ${subject}: ${(error as Error).message}`, {
        hint: 'See its location and last error in sys.archived_tables.',
      });
    }
  }
}
