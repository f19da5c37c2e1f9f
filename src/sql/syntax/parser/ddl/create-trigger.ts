import { SqlError } from '../../../sql-error.js';
import type { CreateTrigger } from '../../tree/schema-object.js';
import { parseParenthesizedExpression } from '../expressions/parentheses.js';
import { parseColumnName, parseName, parseQualifiedName, parseTableName } from '../names.js';
import type { Parser } from '../parser.js';
import { parseCall } from '../statements/call.js';
import { parseQueryOrWrite } from '../statements/write.js';

type Aliases = { old?: string; new?: string };

/** Derby's form, from the trigger's name. */
export function parseCreateTrigger(p: Parser, head: Pick<CreateTrigger, 'position' | 'ifNotExists'>): CreateTrigger {
  const name = parseQualifiedName(p, 'a trigger name');
  if (p.at('before') || p.atPhrase('no', 'cascade')) throw p.unsupported('a BEFORE trigger');
  if (p.at('instead')) throw p.unsupported('an INSTEAD OF trigger');
  p.expect('after');
  const event = p.expectOneOf('insert', 'update', 'delete');
  const columns = event === 'update' && p.accept('of') ? p.list(parseColumnName) : [];
  if (p.at('or')) throw p.unsupported('a trigger for several events');
  p.expect('on');
  const table = parseTableName(p);
  const referencingPosition = p.position;
  const hasAliases = p.accept('referencing');
  const { old: oldAlias, new: newAlias } = hasAliases ? parseAliases(p, event) : {};
  const forEachRow = p.accept('for') && p.choose({ 'each row': true, 'each statement': false });
  if (hasAliases && !forEachRow)
    throw invalidTrigger('only a trigger FOR EACH ROW has an OLD or NEW row', referencingPosition);
  p.acceptPhrase('mode', 'db2sql');
  const when = p.accept('when') ? parseParenthesizedExpression(p) : undefined;
  if (p.at('execute')) throw p.unsupported('a trigger that executes a function');
  const body = p.at('call') ? parseCall(p) : parseQueryOrWrite(p);
  return { kind: 'createTrigger', ...head, name, event, columns, table, oldAlias, newAlias, forEachRow, when, body };
}

function parseAliases(p: Parser, event: CreateTrigger['event']): Aliases {
  const aliases: Aliases = {};
  do {
    const start = p.token;
    if (p.at('old_table') || p.at('new_table') || p.peek().key === 'table') throw p.unsupported('a transition table');
    const row = p.expectOneOf('old', 'new');
    if (aliases[row] !== undefined) throw p.mistake(`${row.toUpperCase()} is given twice`, start);
    if (event === (row === 'old' ? 'insert' : 'delete')) {
      throw invalidTrigger(`a trigger on ${event.toUpperCase()} has no ${row.toUpperCase()} row`, start.position);
    }
    p.accept('row');
    p.accept('as');
    aliases[row] = parseName(p, 'a name for the row');
    if (aliases.old === aliases.new) throw invalidTrigger('OLD and NEW cannot have the same name', start.position);
  } while (['old', 'new', 'old_table', 'new_table'].includes(p.token.key));
  return aliases;
}

function invalidTrigger(message: string, position: number): SqlError {
  return new SqlError('42P17', message, { position });
}
