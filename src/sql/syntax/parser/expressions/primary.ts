import { NILADIC_FUNCTIONS } from '../../lexer/keywords.js';
import type { Case, Expression } from '../../tree/expression.js';
import { parseTimePrecision, parseType } from '../data-type.js';
import { parseLabel } from '../names.js';
import type { Parser } from '../parser.js';
import { parseFunctionCall } from './function-call.js';
import { parseJdbcEscape } from './jdbc-escape.js';
import { parseKeywordCall } from './keyword-call.js';
import { call, cast } from './made-up-nodes.js';
import { parseArguments, parseParenthesizedQuery, parseQueryOrList } from './parentheses.js';
import { atTypedLiteral, parseTypedLiteral } from './typed-literal.js';

const CLOCK_TYPES = new Map<string, 'time' | 'timestamp' | 'timestamptz'>([
  ['current_time', 'time'],
  ['localtime', 'time'],
  ['current_timestamp', 'timestamptz'],
  ['localtimestamp', 'timestamp'],
]);

/** An operand that has no operator outside its own brackets. */
export function parsePrimary(p: Parser): Expression {
  const { token } = p;
  const { type, position } = token;
  switch (type) {
    case 'number':
    case 'string':
    case 'bytes':
      p.advance();
      return { kind: type, position, text: token.text, ordinal: token.ordinal };
    case 'parameter':
      p.advance();
      return { kind: 'parameter', position, index: p.parameters.add(token) };
    case 'word':
      return parseKeywordForm(p) ?? parseColumnOrCall(p);
    case 'quotedName':
      return parseColumnOrCall(p);
    default:
      if (p.at('(')) return parseParenthesized(p);
      if (p.at('{')) return parseJdbcEscape(p);
      throw p.unexpected('an expression');
  }
}

function parseParenthesized(p: Parser): Expression {
  const { position } = p;
  const inner = parseQueryOrList(p);
  let operand: Expression;
  if (!Array.isArray(inner)) operand = { kind: 'subquery', position, query: inner };
  else operand = inner.length === 1 ? inner[0] : { kind: 'row', position, items: inner };
  if (!p.accept('.')) return operand;
  return { kind: 'field', position: p.position, operand, name: parseNameAfterDot(p) };
}

/** Undefined if the current word is an ordinary name here. */
function parseKeywordForm(p: Parser): Expression | undefined {
  const { key, position } = p.token;
  switch (key) {
    case 'null':
      p.advance();
      return { kind: 'null', position };
    case 'true':
    case 'false':
      p.advance();
      return { kind: 'boolean', position, value: key === 'true' };
    case 'case':
      return parseCase(p);
    case 'cast':
      return parseCast(p);
    case 'array':
      return parseArray(p);
    case 'current':
      return parseDerbyCurrent(p);
  }
  const niladic = NILADIC_FUNCTIONS.get(key);
  if (niladic !== undefined) return parseNiladic(p, niladic);
  if (atTypedLiteral(p)) return parseTypedLiteral(p);
  if (p.peek().key !== '(') return undefined;
  switch (key) {
    case 'exists': {
      p.expectPhrase('exists', '(');
      const query = p.existsQuery();
      p.expect(')');
      return { kind: 'exists', position, query };
    }
    case 'row':
      p.advance();
      return { kind: 'row', position, items: parseArguments(p) };
    case 'left':
    case 'right':
      p.advance();
      return parseFunctionCall(p, undefined, key, position);
    default:
      return parseKeywordCall(p);
  }
}

function parseColumnOrCall(p: Parser): Expression {
  if (!p.atName()) throw p.unexpected('an expression');
  const { text: first, position } = p.advance();
  if (p.at('(')) return parseFunctionCall(p, undefined, first, position);
  if (!p.accept('.')) return { kind: 'column', position, name: first };
  const second = parseNameAfterDot(p);
  if (p.at('(')) return parseFunctionCall(p, first, second, position);
  if (!p.accept('.')) return { kind: 'column', position, table: first, name: second };
  const name = parseNameAfterDot(p);
  if (p.at('.') || p.at('(')) throw p.unsupported('a name that includes its database', position);
  return { kind: 'column', position, schema: first, table: second, name };
}

function parseNameAfterDot(p: Parser): string {
  if (p.at('*')) throw p.unsupported('a whole row as a value');
  return parseLabel(p, 'a column name');
}

function parseCase(p: Parser): Case {
  const { position } = p.advance();
  const operand = p.at('when') ? undefined : p.expression();
  const branches = [];
  p.expect('when');
  let next: 'when' | 'else' | 'end';
  do {
    const when = p.expression();
    p.expect('then');
    branches.push({ when, result: p.expression() });
    next = p.expectOneOf('when', 'else', 'end');
  } while (next === 'when');
  if (next === 'end') return { kind: 'case', position, operand, branches };
  const otherwise = p.expression();
  p.expect('end');
  return { kind: 'case', position, operand, branches, otherwise };
}

function parseCast(p: Parser): Expression {
  const { position } = p.advance();
  p.expect('(');
  const operand = p.expression();
  p.expect('as');
  const type = parseType(p);
  p.expect(')');
  return cast(operand, type, position);
}

function parseArray(p: Parser): Expression | undefined {
  const { position } = p;
  if (p.atPhrase('array', '(')) {
    p.advance();
    return { kind: 'arrayQuery', position, query: parseParenthesizedQuery(p) };
  }
  if (!p.acceptPhrase('array', '[')) return undefined;
  if (p.at('[')) throw p.unsupported('an array of more than one dimension');
  const items = p.at(']') ? [] : p.list(() => p.expression());
  p.closeList(']');
  return { kind: 'array', position, items };
}

function parseNiladic(p: Parser, name: string): Expression {
  const { position } = p.advance();
  const value = call(name, [], position);
  const kind = CLOCK_TYPES.get(name);
  const precision = p.acceptPhrase('(', ')') || kind === undefined ? undefined : parseTimePrecision(p);
  return kind === undefined || precision === undefined ? value : cast(value, { kind, precision }, position);
}

/** Derby writes CURRENT DATE as two words. */
function parseDerbyCurrent(p: Parser): Expression | undefined {
  const { position } = p;
  const { key } = p.peek();
  if (key === 'of') throw p.unsupported('WHERE CURRENT OF');
  if (key !== 'date' && key !== 'time' && key !== 'timestamp' && key !== 'schema') return undefined;
  p.expectPhrase('current', key);
  return call(`current_${key}`, [], position);
}
