import { wordSet } from '../../syntax/lexer/word-set.js';
import { call } from '../../syntax/parser/expressions/made-up-nodes.js';
import { parseIs, parsePredicate, parseQuantified } from '../../syntax/parser/expressions/predicates.js';
import { parsePrimary } from '../../syntax/parser/expressions/primary.js';
import { parseLabel } from '../../syntax/parser/names.js';
import { binaryPrecedence, Precedence } from '../../syntax/precedence.js';
import type { ComparisonOperator, Expression } from '../../syntax/tree/expression.js';
import type { Dialect } from '../dialect.js';
import type { DialectParser } from './dialect-parser.js';
import { parseVendorForm } from './vendor-forms.js';

/** Levels from the loosest. The first is at `Precedence.comparison`, so the grid's rules can ask for their operands. */
function levels(...lists: string[]): ReadonlyMap<string, number> {
  const entries = lists.flatMap((list, i) =>
    [...wordSet(list)].map((key) => [key, Precedence.comparison + i] as const),
  );
  return new Map([['or', Precedence.or], ['and', Precedence.and], ...entries]);
}

const INFIX: Readonly<Record<Dialect, ReadonlyMap<string, number>>> = {
  mysql: new Map([
    ...levels(
      '= <> < <= > >= <=> is',
      'between in like regexp rlike',
      '|',
      '&',
      '<< >>',
      '+ -',
      '* / % div mod',
      '^',
      'collate -> ->>',
    ),
    ['||', Precedence.or],
    ['xor', Precedence.xor],
    ['&&', Precedence.and],
  ]),
  transactsql: levels('= <> < <= > >= is', 'between in like', '+ - & ^ | << >>', '* / %', 'collate'),
  sqlite: levels(
    '= <> is isnull notnull null between in like glob regexp',
    '< <= > >=',
    '& | << >>',
    '+ -',
    '* / %',
    '|| -> ->>',
    'collate',
  ),
};

/** Operators that NOT can come before. */
const NEGATABLE = wordSet('between in like glob regexp rlike null');
const JUNCTIONS = new Map<string, 'and' | 'or'>([
  ['and', 'and'],
  ['&&', 'and'],
  ['or', 'or'],
  ['||', 'or'],
]);
const GRID_SYMBOLS = new Map([
  ['^', '#'],
  ['mod', '%'],
]);
const TIGHTEST = 100;

/** Precedence climbing by the dialect's table, in which every operator groups from the left. */
export function parseDialectOperators(
  p: DialectParser,
  dialect: Dialect,
  minPrecedence: number,
  first: Expression | undefined,
): Expression {
  const outer = p.depth.enter(p.position);
  let left = first ?? parsePrefixed(p, dialect);
  for (;;) {
    const key = p.at('not') && NEGATABLE.has(p.peek().key) ? p.peek().key : p.token.key;
    const precedence = INFIX[dialect].get(key);
    if (precedence === undefined || precedence < minPrecedence || p.at('null')) break;
    left = parseInfix(p, left, key, precedence);
    p.depth.extendChain(left.position);
  }
  p.depth.leave(outer);
  return left;
}

function parsePrefixed(p: DialectParser, dialect: Dialect): Expression {
  const { key, position } = p.token;
  if (p.accept('not')) return { kind: 'not', position, operand: p.expression(Precedence.not) };
  if (dialect === 'mysql' && p.accept('!')) return { kind: 'not', position, operand: p.expression(TIGHTEST) };
  // Text is always compared as BINARY asks.
  if (dialect === 'mysql' && p.accept('binary')) return p.expression(TIGHTEST);
  if (key !== '-' && key !== '+' && key !== '~') return parseVendorForm(p) ?? parsePrimary(p);
  p.advance();
  // Transact-SQL's signs bind no more tightly than its subtraction.
  const operand = p.expression(dialect === 'transactsql' && key !== '~' ? INFIX[dialect].get('*') : TIGHTEST);
  return key === '+' ? operand : { kind: 'unary', position, operator: key, operand };
}

function parseInfix(p: DialectParser, left: Expression, key: string, precedence: number): Expression {
  const { position } = p;
  const right = (): Expression => p.expression(precedence + 1);
  const junction = precedence <= Precedence.and ? JUNCTIONS.get(key) : undefined;
  if (junction !== undefined) {
    const operands = [left];
    while (INFIX[p.dialect as Dialect].get(p.token.key) === precedence && p.advance()) operands.push(right());
    return { kind: junction, position, operands };
  }
  if (key === 'in') return p.peek(p.at('not') ? 3 : 2).key === ')' ? parseEmptyIn(p) : parsePredicate(p, left);
  if (key === 'is' && p.dialect === 'sqlite') return parseSqliteIs(p, left, precedence);
  if (key === 'is' || key === 'isnull' || key === 'notnull') return parseIs(p, left);
  const negated = p.accept('not');
  p.advance();
  const maybeNot = (operand: Expression): Expression => (negated ? { kind: 'not', position, operand } : operand);
  switch (key) {
    case 'null':
      return { kind: 'is', position, negated, test: 'null', operand: left };
    case 'between': {
      const low = p.expression(Precedence.comparison);
      p.expect('and');
      const high = p.dialect === 'mysql' ? p.expression(precedence) : right();
      return { kind: 'between', position, negated, symmetric: false, operand: left, low, high };
    }
    case 'like': {
      const ignoreCase = !p.accept('binary');
      const pattern = right();
      const escapeCharacter = p.accept('escape') ? right() : undefined;
      return { kind: 'like', position, negated, ignoreCase, operand: left, pattern, escape: escapeCharacter };
    }
    case 'glob':
      return maybeNot(call('glob', [right(), left], position));
    case 'regexp':
    case 'rlike': {
      const operator = p.dialect === 'mysql' && !p.accept('binary') ? '~*' : '~';
      return maybeNot({ kind: 'binary', position, operator, left, right: right() });
    }
    case '<=>':
      return { kind: 'distinct', position, negated: true, left, right: right() };
    case 'div':
      return call('div', [left, right()], position);
    case 'collate':
      return { kind: 'collate', position, operand: left, collation: parseLabel(p, 'a collation') };
  }
  if (binaryPrecedence(key) !== Precedence.comparison) {
    return { kind: 'binary', position, operator: GRID_SYMBOLS.get(key) ?? key, left, right: right() };
  }
  const operator = key as ComparisonOperator;
  if (p.at('any') || p.at('some') || p.at('all')) return parseQuantified(p, left, operator, position);
  return { kind: 'comparison', position, operator, left, right: right() };
}

/** SQLite's `x IN ()`. */
function parseEmptyIn(p: DialectParser): Expression {
  const { position } = p;
  const value = p.accept('not');
  p.expectPhrase('in', '(', ')');
  return { kind: 'boolean', position, value };
}

/** In SQLite any expression may follow IS. */
function parseSqliteIs(p: DialectParser, left: Expression, precedence: number): Expression {
  const { position } = p.advance();
  const negated = p.accept('not') !== p.acceptPhrase('distinct', 'from');
  const right = p.expression(precedence + 1);
  if (right.kind === 'null') return { kind: 'is', position, negated, test: 'null', operand: left };
  if (right.kind === 'boolean') return { kind: 'is', position, negated, test: `${right.value}`, operand: left };
  return { kind: 'distinct', position, negated: !negated, left, right };
}
