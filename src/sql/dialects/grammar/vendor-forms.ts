import { wordSet } from '../../syntax/lexer/word-set.js';
import { call, cast, literal } from '../../syntax/parser/expressions/made-up-nodes.js';
import { parseOrderBy } from '../../syntax/parser/expressions/order-by.js';
import { parseOver } from '../../syntax/parser/expressions/window.js';
import { parseLabel } from '../../syntax/parser/names.js';
import type { Expression } from '../../syntax/tree/expression.js';
import { INTERVAL } from '../../types/sql-type.js';
import { type DeclaredType, parseDialectType } from './data-types.js';
import type { DialectParser } from './dialect-parser.js';

const INTERVAL_UNITS = wordSet('microsecond second minute hour day week month quarter year');
/** MySQL's words between SELECT and its list, which the grid's grammar would take for columns. */
const SELECT_OPTION =
  /^(sql_(no_cache|cache|calc_found_rows|small_result|big_result|buffer_result)|high_priority|straight_join)$/;

/** An operand that a dialect writes in its own way. Undefined if there is none here. */
export function parseVendorForm(p: DialectParser): Expression | undefined {
  const { type, key, position } = p.token;
  if (type !== 'word') return undefined;
  if (p.dialect === 'transactsql' ? key === 'top' : p.dialect === 'mysql' && SELECT_OPTION.test(key)) {
    const afterCount = p.peek().key === '(' ? 4 : 2;
    if (p.peek(afterCount).key === 'with') throw p.unsupported('TOP … WITH TIES');
    throw p.unexpected('an expression');
  }
  // The grid's own INTERVAL '1 day' has no unit after its string.
  const isInterval = p.dialect === 'mysql' || (p.dialect === undefined && p.peek().type !== 'string');
  if (key === 'interval' && isInterval) return parseInterval(p);
  const rule = p.peek().key === '(' ? CALLS.get(key) : undefined;
  if (rule === undefined) return undefined;
  p.expectPhrase(key, '(');
  const outer = p.depth.enter(position);
  const node = rule(p, position, key);
  p.depth.leave(outer);
  return node;
}

/** `count` of a unit that `INTERVAL_UNITS` has. */
export function intervalOf(count: Expression, unit: string): Expression {
  const { position } = count;
  const one = cast(literal('string', unit === 'quarter' ? '3 month' : `1 ${unit}`, position), INTERVAL, position);
  return { kind: 'binary', position, operator: '*', left: count, right: one };
}

function parseInterval(p: DialectParser): Expression {
  const outer = p.depth.enter(p.advance().position);
  const count = p.expression();
  p.depth.leave(outer);
  const { position } = p;
  const unit = parseLabel(p, 'a unit such as DAY');
  if (!INTERVAL_UNITS.has(unit)) throw p.unsupported(`the interval unit ${unit.toUpperCase()}`, position);
  return intervalOf(count, unit);
}

/** From after the opening parenthesis. */
type CallRule = (p: DialectParser, position: number, name: string) => Expression;

const CALLS = new Map<string, CallRule>([
  ['cast', parseCast],
  ['convert', parseConvert],
  ['group_concat', parseJoinedText],
  ['string_agg', parseJoinedText],
  ['try_cast', refuse],
  ['try_convert', refuse],
  ['match', refuse],
]);

function refuse(p: DialectParser, position: number, name: string): never {
  throw p.unsupported(name.toUpperCase(), position);
}

/** A cast to Transact-SQL's BIT makes every number but 0 into 1. */
function castTo(operand: Expression, { type, name }: DeclaredType, position: number): Expression {
  return name === 'bit' ? call('bit', [operand], position) : cast(operand, type, position);
}

function parseCast(p: DialectParser, position: number): Expression {
  const operand = p.expression();
  p.expect('as');
  const target = parseDialectType(p, 'cast');
  p.expect(')');
  return castTo(operand, target, position);
}

/** With a style, Transact-SQL's CONVERT is the cast of a call of `styled`. */
function parseConvert(p: DialectParser, position: number): Expression {
  let target = p.dialect === 'transactsql' ? parseDialectType(p, 'cast') : undefined;
  if (target !== undefined) p.expect(',');
  let operand = p.expression();
  if (p.accept('using')) {
    parseLabel(p, 'a character set');
    target = { type: { kind: 'text' }, name: 'text' };
  } else if (target === undefined) {
    p.expect(',');
    target = parseDialectType(p, 'cast');
  } else if (p.accept(',')) {
    operand = call('styled', [operand, p.expression()], position);
  }
  p.expect(')');
  return castTo(operand, target, position);
}

/** Gives `string_agg(value, separator)`, from each dialect's way to write it. */
function parseJoinedText(p: DialectParser, position: number, name: string): Expression {
  const distinct = p.accept('distinct') || undefined;
  const values = p.list(() => p.expression());
  let orderBy = parseOrderBy(p);
  let separator: Expression = literal('string', ',', position);
  if (p.accept('separator')) separator = p.expression();
  else if (values.length === 2 && (name === 'string_agg' || p.dialect === 'sqlite'))
    separator = values.pop() as Expression;
  p.expect(')');
  if (p.acceptPhrase('within', 'group', '(')) {
    orderBy = parseOrderBy(p);
    p.expect(')');
  }
  const args = [values.length === 1 ? values[0] : call('concat', values, position), separator];
  const over = p.accept('over') ? parseOver(p) : undefined;
  return { ...call('string_agg', args, position), distinct, orderBy: orderBy.length > 0 ? orderBy : undefined, over };
}
