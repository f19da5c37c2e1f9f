import type { ArchivedChange, ArchiveReader } from '../../../engine/archives/archive-contract.js';
import { primaryKeyColumns, type TableDefinition } from '../../../engine/catalog/definitions.js';
import { keyTexts } from '../../../engine/catalog/key-texts.js';
import type { Row } from '../../../sql/types/value.js';
import { encodingOf } from '../../../storage/rows/column-encoding.js';
import type { Answer, ArchiveRequest, Layout, Question } from './messages.js';
import { unpackChanges } from './packed-changes.js';

function layoutOf(table: TableDefinition): Layout {
  return {
    columns: table.columns.map(({ name, type }) => ({ name, type, encoding: encodingOf(type), nullable: true })),
    keyColumns: primaryKeyColumns(table),
  };
}

/** Puts the engine's questions about one table's archive to its `ArchiveSource`, which may be on another member. */
export class TableReader implements ArchiveReader {
  constructor(private readonly source: (request: ArchiveRequest) => Promise<Answer>) {}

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

  private ask(table: TableDefinition, question: Question, throughStamp: number): Promise<Answer> {
    return this.source({ tableName: table.name, question, layout: layoutOf(table), throughStamp });
  }
}
