import type { Identifier } from '../../tree/node.js';
import type { CreateSchema, CreateView } from '../../tree/schema-object.js';
import type { DdlStatement } from '../../tree/statement.js';
import { parseIdentifier, parseLabel, parseOptionalColumnList, parseQualifiedName, takeWord } from '../names.js';
import type { Parser } from '../parser.js';
import { parseCreateIndex } from './create-index.js';
import { parseCreateRoutine } from './create-routine.js';
import { parseCreateTable } from './create-table.js';
import { parseCreateTrigger } from './create-trigger.js';
import { parseCreateDiskStore, parseCreateHdfsStore, parseCreateListener } from './grid-objects.js';
import { parseIfNotExists, parseObjectKind } from './object-kind.js';
import { parseServerGroups } from './table-clauses.js';

export function parseCreate(p: Parser): DdlStatement {
  const { position } = p.advance();
  const orReplace = p.acceptPhrase('or', 'replace');
  refuseTemporary(p, position);
  if (orReplace && !p.at('view') && !p.at('function') && !p.at('procedure')) {
    if (p.at('trigger')) throw p.unsupported('CREATE OR REPLACE TRIGGER', position);
    throw p.unexpected('VIEW, FUNCTION or PROCEDURE');
  }
  if (p.at('unique') || p.at('index') || p.atPhrase('global', 'hash')) return parseCreateIndex(p, position);
  const ignored = p.atPhrase('unlogged', 'table') ? [takeWord(p)] : [];
  const object = parseObjectKind(p, 'CREATE', position);
  const head = { position, ifNotExists: parseIfNotExists(p) };
  switch (object) {
    case 'view':
      return parseCreateView(p, { ...head, orReplace });
    case 'function':
      return parseCreateRoutine(p, { kind: 'createFunction', ...head, orReplace });
    case 'procedure':
      return parseCreateRoutine(p, { kind: 'createProcedure', ...head, orReplace });
    case 'schema':
      return parseCreateSchema(p, head);
    case 'trigger':
      return parseCreateTrigger(p, head);
    case 'listener':
      return parseCreateListener(p, head);
    case 'diskStore':
      return parseCreateDiskStore(p, head);
    case 'hdfsStore':
      return parseCreateHdfsStore(p, head);
    default:
      return parseCreateTable(p, head, ignored);
  }
}

function refuseTemporary(p: Parser, position: number): void {
  const { key } = p.at('global') || p.at('local') ? p.peek() : p.token;
  if (key === 'temp' || key === 'temporary') throw p.unsupported('CREATE TEMPORARY', position);
}

function parseCreateView(p: Parser, head: Pick<CreateView, 'position' | 'ifNotExists' | 'orReplace'>): CreateView {
  const name = parseQualifiedName(p, 'a view name');
  const columns = parseOptionalColumnList(p);
  p.expect('as');
  const query = p.query();
  if (p.at('with') && ['check', 'local', 'cascaded'].includes(p.peek().key)) throw p.unsupported('WITH CHECK OPTION');
  return { kind: 'createView', ...head, name, columns, query };
}

function parseCreateSchema(p: Parser, head: Pick<CreateSchema, 'position' | 'ifNotExists'>): CreateSchema {
  const ignored: Identifier[] = [];
  // A schema with an owner and no name is named after the owner.
  if (p.at('authorization')) ignored.push(takeWord(p));
  const name = parseIdentifier(p, 'a schema name');
  if (ignored.length === 0 && p.at('authorization')) {
    ignored.push(takeWord(p));
    parseLabel(p, 'a user name');
  }
  if (p.at('default')) {
    ignored.push({ ...takeWord(p), name: 'default server groups' });
    parseServerGroups(p);
  }
  return { kind: 'createSchema', ...head, name, ignored };
}
