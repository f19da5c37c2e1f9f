import { wordSet } from '../../lexer/word-set.js';
import type { ObjectKind } from '../../tree/schema-object.js';
import type { Parser } from '../parser.js';

const OBJECT_KINDS: Record<string, ObjectKind> = {
  table: 'table',
  index: 'index',
  view: 'view',
  schema: 'schema',
  trigger: 'trigger',
  function: 'function',
  procedure: 'procedure',
  asynceventlistener: 'listener',
  diskstore: 'diskStore',
  hdfsstore: 'hdfsStore',
  archivestore: 'hdfsStore',
};

/** Objects of PostgreSQL, Derby and GemFire XD that the grid does not have. */
const MISSING_OBJECTS = wordSet(
  `aggregate alias cast collation database domain extension gatewayreceiver gatewaysender group language operator owned
   policy publication role rule sequence server statistics subscription synonym system tablespace type`,
);

/** The word after CREATE, ALTER or DROP, which is `verb`. */
export function parseObjectKind(p: Parser, verb: string, position: number): ObjectKind {
  const { key } = p.token;
  if (MISSING_OBJECTS.has(key)) throw p.unsupported(`${verb} ${key.toUpperCase()}`, position);
  if (key === 'materialized' || key === 'recursive' || key === 'foreign') {
    throw p.unsupported(`${verb} ${key} ${p.peek().key}`.trim().toUpperCase(), position);
  }
  return p.choose(OBJECT_KINDS);
}

export function parseIfNotExists(p: Parser): boolean {
  if (!p.acceptPhrase('if', 'not')) return false;
  p.expect('exists');
  return true;
}

/** CASCADE or RESTRICT, which is the default. */
export function parseCascade(p: Parser): boolean {
  return p.acceptOneOf('cascade', 'restrict') === 'cascade';
}
