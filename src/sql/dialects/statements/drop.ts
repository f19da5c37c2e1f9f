import { parseIdentifier, parseTableName } from '../../syntax/parser/names.js';
import type { Identifier, QualifiedName } from '../../syntax/tree/node.js';
import type { Statement } from '../../syntax/tree/statement.js';
import type { Outcome, Reader } from './reader.js';
import { TableParts } from './table-parts.js';

const OBJECTS = {
  table: 'table',
  view: 'view',
  trigger: 'trigger',
  database: 'schema',
  schema: 'schema',
  index: 'index',
} as const;

export function translateDrop(reader: Reader, isGuarded = false): Outcome {
  const { p, state } = reader;
  const { schema } = p.context;
  const { position } = p.advance();
  const word = p.token.key;
  if (!Object.hasOwn(OBJECTS, word))
    throw p.unsupported(`DROP ${word.toUpperCase()} in the ${p.dialect} dialect`, position);
  const object = p.choose(OBJECTS);
  const ifExists = p.acceptPhrase('if', 'exists') || isGuarded;
  if (object === 'index' && p.dialect !== 'sqlite') {
    const name = parseIdentifier(p, 'an index name');
    p.expect('on');
    return { statements: [dropIndex(reader, name, parseTableName(p), ifExists)], command: 'DROP INDEX' };
  }
  const names = p.list(parseTableName);
  // MySQL reads these and does nothing with them.
  if (p.dialect === 'mysql') p.acceptOneOf('restrict', 'cascade');
  // So that a dump can be loaded over its own tables, the keys to a table wait for it to be made again.
  const isReplacing = object === 'table' && schema.setting('foreign_key_checks') === 'off';
  const keys = isReplacing ? names.flatMap((name) => schema.keysTo(name)) : [];
  const cascade = isReplacing || word === 'database' || (word === 'schema' && p.dialect === 'mysql');
  return { statements: [{ kind: 'drop', position, object, names, ifExists, cascade }], effect: state.waitFor(keys) };
}

/** MySQL's UNIQUE KEY is dropped as an index, and is a constraint here. */
export function dropIndex(reader: Reader, written: Identifier, table: QualifiedName, ifExists: boolean): Statement {
  const { position } = written;
  const shape = reader.p.context.schema.table(table);
  const name = new TableParts(reader, table).indexName(written.name);
  if (shape?.constraintNames.includes(name)) {
    const action = { kind: 'dropConstraint', position, name: { ...written, name }, ifExists, cascade: false } as const;
    return { kind: 'alterTable', position, name: table, ifExists: false, actions: [action] };
  }
  return { kind: 'drop', position, object: 'index', names: [{ ...table, position, name }], ifExists, cascade: false };
}

/** Transact-SQL's `IF OBJECT_ID('t') IS NOT NULL DROP TABLE t`, the one use of IF that is translated. */
export function translateGuardedDrop(reader: Reader): Outcome {
  const { p } = reader;
  const { position } = p.advance();
  const guard = p.atPhrase('object_id', '(') ? p.peek(2) : undefined;
  if (guard?.type === 'string') {
    p.advance();
    p.skip();
  }
  if (guard?.type === 'string' && p.acceptPhrase('is', 'not', 'null') && p.at('drop')) {
    const outcome = translateDrop(reader, true);
    const [drop] = outcome.statements;
    const guarded = guard.text
      .toLowerCase()
      .replace(/[[\]"]/g, '')
      .split('.')
      .at(-1);
    if (drop.kind === 'drop' && drop.names.length === 1 && drop.names[0].name === guarded) return outcome;
  }
  throw p.unsupported('IF, other than to drop the object that OBJECT_ID tests,', position);
}
