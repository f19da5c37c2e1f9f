import type { Identifier } from '../../tree/node.js';
import type { Constraint, ForeignKeyConstraint, ReferentialAction } from '../../tree/table.js';
import { parseParenthesizedExpression } from '../expressions/parentheses.js';
import { parseColumnList, parseName, parseOptionalColumnList, parseTableName } from '../names.js';
import type { Parser } from '../parser.js';

export const REFERENTIAL_ACTIONS: Record<string, ReferentialAction> = {
  'no action': 'noAction',
  restrict: 'restrict',
  cascade: 'cascade',
  'set null': 'setNull',
  'set default': 'setDefault',
};

export function atTableConstraint(p: Parser): boolean {
  return ['constraint', 'primary', 'unique', 'check', 'foreign'].includes(p.token.key);
}

export function parseConstraintName(p: Parser): string | undefined {
  return p.accept('constraint') ? parseName(p, 'a constraint name') : undefined;
}

export function parseTableConstraint(p: Parser): Constraint {
  const { position } = p;
  const name = parseConstraintName(p);
  if (p.at('exclude')) throw p.unsupported('an exclusion constraint');
  if (p.accept('foreign')) {
    p.expect('key');
    return parseReferences(p, { position, name, columns: parseColumnList(p) });
  }
  const constraint = parseKeyOrCheck(p, position, name, () => parseColumnList(p));
  if (constraint === undefined) throw p.unexpected('PRIMARY KEY, UNIQUE, CHECK or FOREIGN KEY');
  return constraint;
}

/** Undefined if no constraint is here, which is a mistake if `name` was given. */
export function parseColumnConstraint(p: Parser, name: string | undefined, column: Identifier): Constraint | undefined {
  const { position } = p;
  if (p.at('references')) return parseReferences(p, { position, name, columns: [column] });
  const constraint = parseKeyOrCheck(p, position, name, () => [column]);
  if (constraint === undefined && name !== undefined) throw p.unexpected('PRIMARY KEY, UNIQUE, CHECK or REFERENCES');
  return constraint;
}

function parseKeyOrCheck(
  p: Parser,
  position: number,
  name: string | undefined,
  readColumns: () => Identifier[],
): Constraint | undefined {
  const word = p.acceptOneOf('primary', 'unique', 'check');
  if (word === undefined) return undefined;
  if (word === 'primary') p.expect('key');
  if (word === 'unique') parseNullsDistinct(p);
  const constraint: Constraint =
    word === 'check'
      ? { kind: 'check', position, name, condition: parseParenthesizedExpression(p) }
      : { kind: word === 'primary' ? 'primaryKey' : 'unique', position, name, columns: readColumns() };
  parseTiming(p);
  return constraint;
}

export function parseNullsDistinct(p: Parser): void {
  if (p.atPhrase('nulls', 'not')) throw p.unsupported('NULLS NOT DISTINCT');
  p.acceptPhrase('nulls', 'distinct');
}

function parseReferences(p: Parser, head: Pick<ForeignKeyConstraint, 'position' | 'name' | 'columns'>): Constraint {
  p.expect('references');
  const parent = parseTableName(p);
  const parentColumns = parseOptionalColumnList(p);
  if (!p.acceptPhrase('match', 'simple') && p.at('match')) throw p.unsupported('a MATCH other than SIMPLE');
  const actions: { delete?: ReferentialAction; update?: ReferentialAction } = {};
  while (p.accept('on')) {
    const start = p.token;
    const event = p.expectOneOf('delete', 'update');
    if (actions[event] !== undefined) throw p.mistake(`ON ${event.toUpperCase()} is given twice`, start);
    actions[event] = p.choose(REFERENTIAL_ACTIONS);
    if (p.at('(')) throw p.unsupported('an action on only some columns of a foreign key');
  }
  parseTiming(p);
  const { delete: onDelete = 'noAction', update: onUpdate = 'noAction' } = actions;
  return { kind: 'foreignKey', ...head, parent, parentColumns, onDelete, onUpdate };
}

/** Every constraint is checked by the statement that could break it. Words that say so are accepted. */
function parseTiming(p: Parser): void {
  do {
    if (p.at('deferrable') || p.atPhrase('initially', 'deferred')) throw p.unsupported('a deferrable constraint');
    if (p.atPhrase('not', 'valid')) throw p.unsupported('NOT VALID');
  } while (p.acceptPhrase('not', 'deferrable') || p.acceptPhrase('initially', 'immediate'));
}
