import { SqlError } from '../../sql/sql-error.js';
import type { Comment } from '../../sql/syntax/tree/schema-object.js';
import { displayName, SYSTEM_SCHEMAS } from '../catalog/catalog.js';
import { columnPosition } from '../catalog/column-position.js';
import type { Table, View } from '../catalog/relation.js';
import type { CatalogChange } from './catalog-change.js';
import { findOwner, hasIndexNamed } from './object-names.js';

const MAX_COMMENT_LENGTH = 65_536;

function commentedRelation({ catalog, searchPath }: CatalogChange, statement: Comment, comment?: string): Table | View {
  const { object, name, column } = statement;
  const { position } = name;
  const relation = catalog.relation(name, searchPath);
  if (relation.kind === 'system') throw new SqlError('42501', `"${name.name}" belongs to the system`, { position });
  const { definition } = relation;
  if (column === undefined) {
    if (relation.kind !== object) throw new SqlError('42809', `"${name.name}" is not a ${object}`, { position });
    return { ...relation, definition: { ...definition, comment } } as typeof relation;
  }
  const at = columnPosition(definition, column);
  const columns = definition.columns.map((each, i) => (i === at ? { ...each, comment } : each));
  return { ...relation, definition: { ...definition, columns } } as typeof relation;
}

function commentedIndex(change: CatalogChange, { name }: Comment, comment?: string): Table {
  const table = findOwner(change, name, (definition) => hasIndexNamed(definition, name.name));
  if (table === undefined) {
    throw new SqlError('42P01', `index "${displayName(name)}" does not exist`, { position: name.position });
  }
  const indexes = table.definition.indexes.map((index) => (index.name === name.name ? { ...index, comment } : index));
  return { ...table, definition: { ...table.definition, indexes } };
}

export function setComment(change: CatalogChange, statement: Comment): void {
  const { object, name, text } = statement;
  const { catalog, searchPath } = change;
  if (text.length > MAX_COMMENT_LENGTH) {
    throw new SqlError('54000', `a comment may have at most ${MAX_COMMENT_LENGTH} characters`);
  }
  const comment = text === '' ? undefined : text;
  if (object !== 'function' && object !== 'procedure') {
    const commented = object === 'index' ? commentedIndex : commentedRelation;
    change.catalog = catalog.withRelation(commented(change, statement, comment));
    return;
  }
  const routine = catalog.findRoutine(name, searchPath);
  if (routine?.definition.kind !== object) {
    throw new SqlError('42883', `${object} "${displayName(name)}" does not exist`, { position: name.position });
  }
  if (SYSTEM_SCHEMAS.has(routine.definition.schema)) {
    throw new SqlError('42501', `"${name.name}" belongs to the system`, { position: name.position });
  }
  change.catalog = catalog.withRoutine(routine.definition, {
    ...routine,
    definition: { ...routine.definition, comment },
  });
}
