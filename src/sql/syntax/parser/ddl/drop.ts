import type { QualifiedName } from '../../tree/node.js';
import type { Drop, ObjectKind } from '../../tree/schema-object.js';
import type { Truncate } from '../../tree/table.js';
import { parseName, parseQualifiedName, parseTableName } from '../names.js';
import type { Parser } from '../parser.js';
import { parseRoutineParameter } from './create-routine.js';
import { parseCascade, parseObjectKind } from './object-kind.js';

const OUTSIDE_SCHEMAS: readonly ObjectKind[] = ['schema', 'listener', 'diskStore', 'hdfsStore'];

export function parseDrop(p: Parser): Drop {
  const { position } = p.advance();
  const object = parseObjectKind(p, 'DROP', position);
  // Dropping an index never keeps readers waiting, which is what CONCURRENTLY asks for.
  if (object === 'index') p.accept('concurrently');
  const ifExists = p.acceptPhrase('if', 'exists');
  const names = p.list(() => parseObjectName(p, object));
  const table = object === 'trigger' && p.accept('on') ? parseTableName(p) : undefined;
  return { kind: 'drop', position, object, names, ifExists, table, cascade: parseCascade(p) };
}

export function parseObjectName(p: Parser, object: ObjectKind): QualifiedName {
  if (OUTSIDE_SCHEMAS.includes(object))
    return { kind: 'qualifiedName', position: p.position, name: parseName(p, 'a name') };
  const name = parseQualifiedName(p, 'a name');
  // A name has one routine, so the parameters that PostgreSQL needs here tell nothing.
  if ((object === 'function' || object === 'procedure') && p.at('(')) p.possiblyEmptyList(parseRoutineParameter);
  return name;
}

export function parseTruncate(p: Parser): Truncate {
  const { position } = p.advance();
  p.accept('table');
  const tables = p.list(parseTableName);
  const identity = p.acceptOneOf('restart', 'continue');
  if (identity !== undefined) p.expect('identity');
  return { kind: 'truncate', position, tables, restartIdentity: identity === 'restart', cascade: parseCascade(p) };
}
