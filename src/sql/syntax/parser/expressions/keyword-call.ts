import { Precedence } from '../../precedence.js';
import type { Expression, FunctionCall } from '../../tree/expression.js';
import { parseLabel } from '../names.js';
import type { Parser } from '../parser.js';
import { call, literal } from './made-up-nodes.js';

/** Reads what is between the parentheses. */
type CallRule = (p: Parser, position: number) => FunctionCall;

const RULES = new Map<string, CallRule>([
  ['extract', parseExtract],
  ['position', parsePosition],
  ['substring', parseSubstring],
  ['trim', parseTrim],
  ['overlay', parseOverlay],
]);

/** A call with keywords between its arguments, as a plain call. Undefined if the current word names no such function. */
export function parseKeywordCall(p: Parser): FunctionCall | undefined {
  const rule = RULES.get(p.token.key);
  if (rule === undefined) return undefined;
  const { position } = p.advance();
  p.expect('(');
  const result = rule(p, position);
  p.expect(')');
  return result;
}

/** The arguments of the form with commas. */
function parseRest(p: Parser, first: Expression): Expression[] {
  return p.accept(',') ? [first, ...p.list(() => p.expression())] : [first];
}

function parseExtract(p: Parser, position: number): FunctionCall {
  const fieldPosition = p.position;
  const field = p.token.type === 'string' ? p.advance().text : parseLabel(p, 'a field such as YEAR');
  p.expect('from');
  return call('extract', [literal('string', field, fieldPosition), p.expression()], position);
}

function parsePosition(p: Parser, position: number): FunctionCall {
  const sought = p.expression(Precedence.predicate + 1);
  p.expect('in');
  return call('position', [p.expression(), sought], position);
}

function parseSubstring(p: Parser, position: number): FunctionCall {
  const text = p.expression();
  if (!p.at('from') && !p.at('for')) return call('substring', parseRest(p, text), position);
  let start = p.accept('from') ? p.expression() : undefined;
  const length = p.accept('for') ? [p.expression()] : [];
  start ??= p.accept('from') ? p.expression() : literal('number', '1', position);
  return call('substring', [text, start, ...length], position);
}

function parseTrim(p: Parser, position: number): FunctionCall {
  const side = p.acceptOneOf('both', 'leading', 'trailing') ?? 'both';
  const name = { both: 'btrim', leading: 'ltrim', trailing: 'rtrim' }[side];
  if (p.accept('from')) return call(name, parseRest(p, p.expression()), position);
  const first = p.expression();
  return call(name, p.accept('from') ? [p.expression(), first] : parseRest(p, first), position);
}

function parseOverlay(p: Parser, position: number): FunctionCall {
  const text = p.expression();
  if (!p.accept('placing')) return call('overlay', parseRest(p, text), position);
  const args = [text, p.expression()];
  p.expect('from');
  args.push(p.expression());
  if (p.accept('for')) args.push(p.expression());
  return call('overlay', args, position);
}
