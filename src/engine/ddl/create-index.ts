import { SqlError } from '../../sql/sql-error.js';
import type { CreateIndex } from '../../sql/syntax/tree/schema-object.js';
import { canonicalSchema } from '../catalog/catalog.js';
import type { IndexDefinition } from '../catalog/definitions.js';
import { warnIgnored } from '../execution/notices.js';
import type { Task } from '../execution/task.js';
import type { CatalogChange } from './catalog-change.js';
import { isRelationName, relationExists } from './object-names.js';
import { redefineTable } from './table-install.js';
import { indexName, keyPositions } from './table-parts.js';

export function* createIndex(change: CatalogChange, statement: CreateIndex): Task {
  const table = change.catalog.table(statement.table, change.searchPath);
  const { definition } = table;
  const given = statement.name;
  if (given?.schema !== undefined && canonicalSchema(given.schema) !== definition.schema) {
    throw new SqlError('42P17', 'an index must be in the schema of its table', { position: given.position });
  }
  if (given !== undefined && isRelationName(change.catalog, { schema: definition.schema, name: given.name })) {
    change.skipOrThrow(statement.ifNotExists, relationExists(given.name, given.position));
    return;
  }
  const names = statement.columns.map(({ column }) => column);
  const index: IndexDefinition = {
    id: change.newId(),
    objectId: change.newId(),
    name: indexName(
      change,
      definition,
      given?.name,
      names.map(({ name }) => name),
      'idx',
    ),
    columns: keyPositions(definition, names, true).map((column, i) => ({
      column,
      descending: statement.columns[i].descending,
    })),
    unique: statement.unique,
    origin: 'index',
  };
  warnIgnored(change, statement.ignored);
  yield* redefineTable(change, change.claim(table), { ...definition, indexes: [...definition.indexes, index] });
}
