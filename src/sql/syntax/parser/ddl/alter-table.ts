import type { Identifier, QualifiedName } from '../../tree/node.js';
import type { AlterAction, AlterTable, Constraint } from '../../tree/table.js';
import { parseInteger } from '../constants.js';
import { parseColumnName, parseIdentifier, parseTableName } from '../names.js';
import type { Parser } from '../parser.js';
import { parseColumnDeclaration, parseColumnType, parseDefault, parseInt64 } from './column.js';
import { atTableConstraint, parseTableConstraint } from './constraint.js';
import { parseEvictionFrequency } from './eviction.js';
import { parseCascade, parseIfNotExists, parseObjectKind } from './object-kind.js';
import { parseListenerName } from './table-clauses.js';

const MISSING_ACTIONS = new Set(
  'attach cluster detach disable enable force inherit locksize owner replica reset validate'.split(' '),
);

export function parseAlter(p: Parser): AlterTable {
  const { position } = p.advance();
  const { key } = p.token;
  if (parseObjectKind(p, 'ALTER', position) !== 'table') throw p.unsupported(`ALTER ${key.toUpperCase()}`, position);
  const ifExists = p.acceptPhrase('if', 'exists');
  return { kind: 'alterTable', position, ifExists, name: parseTableName(p), actions: p.list(parseAction) };
}

/** Derby's RENAME TABLE and RENAME COLUMN. */
export function parseRename(p: Parser): AlterTable {
  const { position } = p.advance();
  if (p.at('index')) throw p.unsupported('RENAME INDEX', position);
  if (p.expectOneOf('table', 'column') === 'table') {
    const name = parseTableName(p);
    return { kind: 'alterTable', position, ifExists: false, name, actions: [parseNewTableName(p, position)] };
  }
  const first = parseIdentifier(p, 'a table name');
  p.expect('.');
  const second = parseColumnName(p);
  const third = p.accept('.') ? parseColumnName(p) : undefined;
  const table = third === undefined ? { name: first.name } : { schema: first.name, name: second.name };
  const name: QualifiedName = { kind: 'qualifiedName', position: first.position, ...table };
  const actions = [parseNewColumnName(p, position, third ?? second)];
  return { kind: 'alterTable', position, ifExists: false, name, actions };
}

function parseAction(p: Parser): AlterAction {
  const { key, position } = p.token;
  if (MISSING_ACTIONS.has(key)) throw p.unsupported(`ALTER TABLE … ${key.toUpperCase()}`);
  switch (p.expectOneOf('add', 'drop', 'alter', 'rename', 'set')) {
    case 'add':
      return parseAdd(p, position);
    case 'drop':
      return parseDropAction(p, position);
    case 'alter':
      return parseAlterColumn(p, position);
    case 'set':
      return parseGridSetting(p, position);
    case 'rename':
      if (p.at('to')) return parseNewTableName(p, position);
      if (p.at('constraint')) throw p.unsupported('RENAME CONSTRAINT', position);
      p.accept('column');
      return parseNewColumnName(p, position, parseColumnName(p));
  }
}

function parseNewTableName(p: Parser, position: number): AlterAction {
  p.expect('to');
  return { kind: 'renameTable', position, to: parseIdentifier(p, 'a table name') };
}

function parseNewColumnName(p: Parser, position: number, column: Identifier): AlterAction {
  p.expect('to');
  return { kind: 'renameColumn', position, column, to: parseColumnName(p) };
}

function parseAdd(p: Parser, position: number): AlterAction {
  if (atTableConstraint(p)) return { kind: 'addConstraint', position, constraint: parseTableConstraint(p) };
  p.accept('column');
  const ifNotExists = parseIfNotExists(p);
  const constraints: Constraint[] = [];
  return { kind: 'addColumn', position, ifNotExists, column: parseColumnDeclaration(p, constraints), constraints };
}

function parseDropAction(p: Parser, position: number): AlterAction {
  if (p.acceptPhrase('primary', 'key')) return { kind: 'dropPrimaryKey', position, cascade: parseCascade(p) };
  // Derby can name the kind of constraint in place of CONSTRAINT.
  const isConstraint = p.acceptOneOf('constraint', 'unique', 'check') !== undefined || p.acceptPhrase('foreign', 'key');
  if (!isConstraint) p.accept('column');
  const ifExists = p.acceptPhrase('if', 'exists');
  const name = isConstraint ? parseIdentifier(p, 'a constraint name') : parseColumnName(p);
  const cascade = parseCascade(p);
  if (isConstraint) return { kind: 'dropConstraint', position, name, ifExists, cascade };
  return { kind: 'dropColumn', position, column: name, ifExists, cascade };
}

function parseAlterColumn(p: Parser, position: number): AlterAction {
  p.accept('column');
  const column = parseColumnName(p);
  if (p.at('restart') || ['generated', 'identity', 'increment'].includes(p.peek().key)) {
    throw p.unsupported("changing a column's identity");
  }
  if (p.acceptPhrase('set', 'auto_increment')) {
    return { kind: 'setAutoIncrement', position, column, start: parseInt64(p, 'AUTO_INCREMENT', '=') };
  }
  if (p.atPhrase('set', 'default')) p.advance();
  if (p.at('default') || p.at('with')) return { kind: 'setDefault', position, column, default: parseDefault(p) };
  const change = p.choose({
    'drop default': 'noDefault',
    'set not null': 'notNull',
    'not null': 'notNull',
    'drop not null': 'null',
    null: 'null',
    'set data type': 'type',
    type: 'type',
  } as const);
  if (change === 'noDefault') return { kind: 'setDefault', position, column };
  if (change !== 'type') return { kind: 'setNotNull', position, column, notNull: change === 'notNull' };
  const type = parseColumnType(p);
  return { kind: 'setType', position, column, type, using: p.accept('using') ? p.expression() : undefined };
}

function parseGridSetting(p: Parser, position: number): AlterAction {
  if (p.accept('asynceventlistener')) {
    return { kind: 'setListeners', position, listeners: p.possiblyEmptyList(parseListenerName) };
  }
  if (p.acceptPhrase('eviction', 'maxsize')) {
    return { kind: 'setEvictionMaxSize', position, size: parseInteger(p, 'MAXSIZE', 1, Number.MAX_SAFE_INTEGER) };
  }
  if (p.atPhrase('eviction', 'frequency')) {
    return { kind: 'setEvictionFrequency', position, frequency: parseEvictionFrequency(p) };
  }
  if (['schema', 'tablespace', 'logged', 'unlogged', 'gatewaysender'].includes(p.token.key)) {
    throw p.unsupported(`ALTER TABLE … SET ${p.token.key.toUpperCase()}`, position);
  }
  if (p.at('(')) throw p.unsupported('changing storage parameters', position);
  throw p.unexpected('EVICTION MAXSIZE, EVICTION FREQUENCY or ASYNCEVENTLISTENER');
}
