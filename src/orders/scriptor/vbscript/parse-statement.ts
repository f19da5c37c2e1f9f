import { parseArguments, parseExpression, parseName, parsePath } from './parse-expression.js';
import type { Block, Branch, Declaration, Expression, LoopTest, Statement, StatementBody } from './syntax-tree.js';
import type { TokenStream } from './token-stream.js';

const CLOSING_WORDS = new Set(['end', 'else', 'elseif', 'case', 'next', 'loop', 'wend']);

const UNSUPPORTED = new Map([
  ['class', 'Class is not supported'],
  ['goto', 'GoTo is not part of VBScript'],
  ['stop', 'Stop is not supported'],
  ['function', 'a Function cannot stand inside another statement: is an End missing above it?'],
  ['sub', 'a Sub cannot stand inside another statement: is an End missing above it?'],
  ['option', 'Option Explicit must be the first statement'],
]);

/** Each starts after its keyword. */
const RULES = new Map<string, (tokens: TokenStream) => StatementBody>([
  ['dim', parseDim],
  ['redim', parseReDim],
  ['const', parseConst],
  ['set', parseSet],
  ['call', (tokens) => ({ kind: 'call', call: parsePath(tokens, 'a name').path })],
  ['if', parseIf],
  ['select', parseSelect],
  ['for', parseFor],
  ['do', parseDo],
  ['while', parseWhile],
  ['with', parseWith],
  ['exit', parseExit],
  ['on', parseOnError],
]);

export function skipSeparators(tokens: TokenStream): void {
  while (tokens.current.kind === 'break' || tokens.key === ':') tokens.advance();
}

/** Statements, up to a word that closes a block. */
export function parseBlock(tokens: TokenStream): Block {
  const block: Statement[] = [];
  for (skipSeparators(tokens); !tokens.atLineEnd && !CLOSING_WORDS.has(tokens.key); skipSeparators(tokens)) {
    block.push(parseStatement(tokens));
  }
  return block;
}

/** Takes `End` and `word`. */
export function expectEnd(tokens: TokenStream, word: string): void {
  if (tokens.key !== 'end' || tokens.nextKey !== word.toLowerCase()) {
    if (tokens.key !== 'end') throw tokens.expected(`"End ${word}"`);
    throw tokens.error(`expected "End ${word}" before this End`);
  }
  tokens.position += 2;
}

export function parseStatement(tokens: TokenStream, rule = RULES.get(tokens.key)): Statement {
  const { line } = tokens.current;
  const refusal = UNSUPPORTED.get(tokens.key);
  if (refusal) throw tokens.error(refusal);
  if (rule) tokens.advance();
  const body = tokens.nested(() => (rule ?? parseAssignmentOrCall)(tokens));
  if (!tokens.atStatementEnd) throw tokens.expected('the end of the statement');
  return { ...body, line };
}

export function parseDim(tokens: TokenStream): StatementBody {
  return { kind: 'dim', declarations: tokens.list(() => parseDeclaration(tokens)) };
}

function parseReDim(tokens: TokenStream): StatementBody {
  const preserves = tokens.accept('preserve');
  const declarations = tokens.list(() => parseDeclaration(tokens));
  if (declarations.some(({ bounds }) => !bounds?.length)) throw tokens.error('ReDim needs the bounds of the array');
  return { kind: 'redim', declarations, preserves };
}

function parseDeclaration(tokens: TokenStream): Declaration {
  const name = tokens.name();
  if (tokens.key === 'as') throw tokens.error('variables have no types in VBScript: leave out As');
  if (!tokens.accept('(')) return { name };
  const bounds = tokens.key === ')' ? [] : tokens.list(() => parseExpression(tokens));
  tokens.expect(')');
  return { name, bounds };
}

function parseConst(tokens: TokenStream): StatementBody {
  const constants = tokens.list(() => {
    const name = tokens.name();
    tokens.expect('=');
    const value = parseExpression(tokens);
    const { kind } = value.kind === 'negate' ? value.operand : value;
    if (!['number', 'string', 'date', 'keyword'].includes(kind)) throw tokens.error('a Const must be a literal value');
    return { name, value };
  });
  return { kind: 'const', constants };
}

function parseSet(tokens: TokenStream): StatementBody {
  const target = parsePath(tokens, 'a name').path;
  tokens.expect('=');
  return { kind: 'assign', target, value: parseExpression(tokens), isSet: true };
}

function parseAssignmentOrCall(tokens: TokenStream): StatementBody {
  if (tokens.key === '(') throw tokens.expected('a statement');
  const { path, lastListAt } = parsePath(tokens, 'a statement');
  if (tokens.accept('=')) return { kind: 'assign', target: path, value: parseExpression(tokens), isSet: false };
  let target = path;
  if (path.kind === 'apply' && path.args.length > 0) {
    if (path.args.length > 1) throw tokens.error('cannot use parentheses when calling a Sub: drop them, or use Call');
    // In `list.Add (a) & b` the parenthesis belongs to the first argument.
    tokens.position = lastListAt;
    target = path.target;
  }
  return {
    kind: 'call',
    call: tokens.atStatementEnd ? target : { kind: 'apply', target, args: parseArguments(tokens) },
  };
}

function parseIf(tokens: TokenStream): StatementBody {
  const branches: Branch<Expression>[] = [];
  do {
    const { line } = tokens.current;
    const test = parseExpression(tokens);
    tokens.expect('Then');
    if (branches.length === 0 && !tokens.atLineEnd) {
      const body = parseRestOfLine(tokens);
      const otherwise = tokens.accept('else') ? parseRestOfLine(tokens) : [];
      if (tokens.key === 'end' && tokens.nextKey === 'if') expectEnd(tokens, 'If');
      return { kind: 'if', branches: [{ test, line, body }], otherwise };
    }
    branches.push({ test, line, body: parseBlock(tokens) });
  } while (tokens.accept('elseif'));
  const otherwise = tokens.accept('else') ? parseBlock(tokens) : [];
  expectEnd(tokens, 'If');
  return { kind: 'if', branches, otherwise };
}

function parseRestOfLine(tokens: TokenStream): Block {
  const block: Statement[] = [];
  do {
    if (!tokens.atStatementEnd) block.push(parseStatement(tokens));
  } while (tokens.accept(':'));
  return block;
}

function parseSelect(tokens: TokenStream): StatementBody {
  tokens.expect('Case');
  const subject = parseExpression(tokens);
  const branches: Branch<Expression[]>[] = [];
  let otherwise: Block = [];
  skipSeparators(tokens);
  while (tokens.key === 'case') {
    const { line } = tokens.advance();
    if (tokens.accept('else')) {
      otherwise = parseBlock(tokens);
      break;
    }
    branches.push({ test: tokens.list(() => parseExpression(tokens)), line, body: parseBlock(tokens) });
  }
  expectEnd(tokens, 'Select');
  return { kind: 'select', subject, branches, otherwise };
}

function parseFor(tokens: TokenStream): StatementBody {
  const isEach = tokens.accept('each');
  const variable = parseName(tokens);
  tokens.expect(isEach ? 'In' : '=');
  const first = parseExpression(tokens);
  const parseBody = (): Block => {
    const body = parseBlock(tokens);
    tokens.expect('Next');
    return body;
  };
  if (isEach) return { kind: 'forEach', variable, collection: first, body: parseBody() };
  tokens.expect('To');
  const to = parseExpression(tokens);
  const step = tokens.accept('step') ? parseExpression(tokens) : undefined;
  return { kind: 'for', variable, from: first, to, step, body: parseBody() };
}

function parseDo(tokens: TokenStream): StatementBody {
  const before = parseLoopTest(tokens);
  const body = parseBlock(tokens);
  tokens.expect('Loop');
  return { kind: 'do', before, after: before ? undefined : parseLoopTest(tokens), body };
}

function parseLoopTest(tokens: TokenStream): LoopTest | undefined {
  const isUntil = tokens.accept('until');
  if (!isUntil && !tokens.accept('while')) return undefined;
  return { isUntil, line: tokens.current.line, condition: parseExpression(tokens) };
}

function parseWhile(tokens: TokenStream): StatementBody {
  const before = { isUntil: false, line: tokens.current.line, condition: parseExpression(tokens) };
  const body = parseBlock(tokens);
  tokens.expect('Wend');
  return { kind: 'while', before, body };
}

function parseWith(tokens: TokenStream): StatementBody {
  const object = parseExpression(tokens);
  const body = parseBlock(tokens);
  expectEnd(tokens, 'With');
  return { kind: 'with', object, body };
}

function parseExit(tokens: TokenStream): StatementBody {
  const target = (['do', 'for', 'function', 'sub'] as const).find((word) => tokens.accept(word));
  if (!target) throw tokens.expected('"Do", "For", "Function" or "Sub"');
  return { kind: 'exit', target };
}

function parseOnError(tokens: TokenStream): StatementBody {
  tokens.expect('Error');
  if (tokens.accept('resume')) {
    tokens.expect('Next');
    return { kind: 'onError', resumes: true };
  }
  tokens.expect('GoTo');
  if (tokens.current.text !== '0') throw tokens.error('On Error takes Resume Next or GoTo 0');
  tokens.advance();
  return { kind: 'onError', resumes: false };
}
