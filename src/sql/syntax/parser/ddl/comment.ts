import type { Comment } from '../../tree/schema-object.js';
import { parseStringLiteral } from '../expressions/typed-literal.js';
import { parseName, takeWord } from '../names.js';
import type { Parser } from '../parser.js';
import { parseObjectName } from './drop.js';

export function parseComment(p: Parser): Comment {
  const { position } = p.advance();
  p.expect('on');
  const object = p.acceptOneOf('table', 'view', 'column', 'index', 'function', 'procedure');
  if (object === undefined) {
    if (p.token.type !== 'word') throw p.unexpected('TABLE, VIEW, COLUMN, INDEX, FUNCTION or PROCEDURE');
    throw p.unsupported(`COMMENT ON ${p.token.key.toUpperCase()}`, position);
  }
  const target = object === 'column' ? parseColumnOfTable(p) : { name: parseObjectName(p, object) };
  p.expect('is');
  return { kind: 'comment', position, object, ...target, text: p.accept('null') ? '' : parseStringLiteral(p).text };
}

function parseColumnOfTable(p: Parser): Pick<Comment, 'name' | 'column'> {
  const name = { kind: 'qualifiedName', position: p.position, name: parseName(p, 'a table name') } as const;
  p.expect('.');
  const second = takeWord(p);
  if (!p.accept('.')) return { name, column: second };
  return { name: { ...name, schema: name.name, name: second.name }, column: takeWord(p) };
}
