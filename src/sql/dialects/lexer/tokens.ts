import type { Token, TokenType } from '../../syntax/lexer/lexer.js';

const PUNCTUATION = new Set(['(', ')', ',', ';', '.', '[', ']', '{', '}', '::']);

export function makeToken(type: TokenType, text: string, position = 0, end = position): Token {
  const isKey = type === 'word' || type === 'operator' || type === 'punctuation';
  return { type, text, key: isKey ? text : '', position, end, ordinal: 0 };
}

export function symbolToken(symbol: string, position = 0, end = position): Token {
  return makeToken(PUNCTUATION.has(symbol) ? 'punctuation' : 'operator', symbol, position, end);
}

/** The index after the parenthesis that closes the one at `open`, or the list's length. */
export function afterGroup(tokens: readonly Token[], open: number): number {
  let depth = 0;
  for (let at = open; at < tokens.length; at++) {
    if (tokens[at].key === '(') depth++;
    else if (tokens[at].key === ')' && --depth === 0) return at + 1;
  }
  return tokens.length;
}
