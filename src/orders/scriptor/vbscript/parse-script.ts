import { expectEnd, parseBlock, parseDim, parseStatement, skipSeparators } from './parse-statement.js';
import type { Procedure, Script, Statement } from './syntax-tree.js';
import { TokenStream } from './token-stream.js';
import { tokenize } from './tokenize.js';

export function parseScript(source: string): Script {
  const tokens = new TokenStream(tokenize(source));
  const procedures: Procedure[] = [];
  const body: Statement[] = [];
  skipSeparators(tokens);
  const isExplicit = tokens.accept('option');
  if (isExplicit) tokens.expect('Explicit');
  for (skipSeparators(tokens); tokens.current.kind !== 'end'; skipSeparators(tokens)) {
    if (tokens.key === 'public' || tokens.key === 'private') {
      if (!['function', 'sub', 'const'].includes(tokens.nextKey)) {
        body.push(parseStatement(tokens, parseDim));
        continue;
      }
      tokens.advance();
    }
    const kind = tokens.key;
    if (kind === 'function' || kind === 'sub') procedures.push(parseProcedure(tokens, kind));
    else body.push(parseStatement(tokens));
  }
  return { isExplicit, procedures, body };
}

function parseProcedure(tokens: TokenStream, kind: Procedure['kind']): Procedure {
  const { line } = tokens.advance();
  const name = tokens.name();
  let parameters: Procedure['parameters'] = [];
  if (tokens.accept('(') && !tokens.accept(')')) {
    parameters = tokens.list(() => parseParameter(tokens));
    tokens.expect(')');
  }
  const body = parseBlock(tokens);
  expectEnd(tokens, kind === 'sub' ? 'Sub' : 'Function');
  return { kind, name, line, parameters, body };
}

function parseParameter(tokens: TokenStream): Procedure['parameters'][number] {
  // Printed scripts wrap a long list without a continuation, and that can mean nothing else.
  while (tokens.current.kind === 'break') tokens.advance();
  const isByValue = tokens.accept('byval');
  if (!isByValue) tokens.accept('byref');
  const name = tokens.name();
  if (tokens.accept('(')) tokens.expect(')');
  return { name, isByValue };
}
