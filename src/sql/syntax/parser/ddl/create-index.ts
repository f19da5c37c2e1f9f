import type { Identifier } from '../../tree/node.js';
import type { CreateIndex } from '../../tree/schema-object.js';
import { parseColumnList, parseColumnName, parseName, parseQualifiedName, parseTableName, takeWord } from '../names.js';
import type { Parser } from '../parser.js';
import { parseNullsDistinct } from './constraint.js';
import { parseIfNotExists } from './object-kind.js';
import { parseStorageParameters } from './table-clauses.js';

/** From the word after CREATE. What would change an index's speed and not its results is ignored. */
export function parseCreateIndex(p: Parser, position: number): CreateIndex {
  const ignored: Identifier[] = [];
  const unique = p.accept('unique');
  if (p.at('global')) {
    ignored.push({ ...takeWord(p), name: 'global hash' });
    p.expect('hash');
  }
  p.expect('index');
  if (p.at('concurrently')) ignored.push(takeWord(p));
  const ifNotExists = parseIfNotExists(p);
  const name = p.at('on') && !ifNotExists ? undefined : parseQualifiedName(p, 'an index name');
  p.expect('on');
  const table = parseTableName(p);
  if (p.accept('using') && !p.accept('btree')) {
    const method = takeWord(p);
    if (method.name !== 'hash') throw p.unsupported(`index method "${method.name}"`, method.position);
    ignored.push(method);
  }
  const columns = p.parenthesizedList(() => parseIndexColumn(p, ignored));
  if (p.at('include')) {
    ignored.push(takeWord(p));
    parseColumnList(p);
  }
  parseNullsDistinct(p);
  if (p.at('with')) parseStorageParameters(p, ignored);
  if (p.at('tablespace')) {
    ignored.push(takeWord(p));
    parseName(p, 'a tablespace name');
  }
  if (p.at('where')) throw p.unsupported('a partial index');
  return { kind: 'createIndex', position, name, ifNotExists, unique, table, columns, ignored };
}

function parseIndexColumn(p: Parser, ignored: Identifier[]): CreateIndex['columns'][number] {
  if (p.at('(') || p.peek().key === '(') throw p.unsupported('an index on an expression');
  const column = parseColumnName(p);
  if (p.token.key.endsWith('_ops')) ignored.push(takeWord(p));
  const descending = p.acceptOneOf('asc', 'desc') === 'desc';
  if (p.at('nulls')) {
    const word = takeWord(p);
    const place = p.expectOneOf('first', 'last');
    if ((place === 'first') !== descending) ignored.push({ ...word, name: `nulls ${place}` });
  }
  return { column, descending };
}
