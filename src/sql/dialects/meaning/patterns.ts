import { notSupported } from '../../sql-error.js';
import { binary, literal } from '../../syntax/parser/expressions/made-up-nodes.js';
import type { Expression, Like } from '../../syntax/tree/expression.js';
import type { Dialect } from '../dialect.js';
import { asText } from './conversions.js';

/** A pattern with sets such as `[a-z]`, as a regular expression. `wildcards` are those for any text and for one character. */
function toRegex(pattern: string, wildcards: string, escapeCharacter = ''): string {
  const quoted = (text: string): string => text.replace(/[^\w\s\u0080-\uffff]/, '\\$&');
  let regex = '';
  let isEscaped = false;
  const parts = /\[\^?\]?[^\]]*\]|./suy;
  while (parts.lastIndex < pattern.length) {
    const start = parts.lastIndex;
    const [part] = parts.exec(pattern) as RegExpExecArray;
    if (isEscaped && part[0] === '[') parts.lastIndex = start + 1;
    if (isEscaped) regex += quoted(pattern.slice(start, parts.lastIndex));
    else if (part[0] === '[' && part.length > 1) regex += part.replaceAll('\\', '\\\\');
    else if (wildcards.includes(part)) regex += part === wildcards[0] ? '.*' : '.';
    else if (part !== escapeCharacter) regex += quoted(part);
    isEscaped = !isEscaped && part === escapeCharacter;
  }
  return `^${regex}$`;
}

/** Its operands have been translated. Only MySQL has an escape character without asking. */
export function translateLike(node: Like, dialect: Dialect): Expression {
  const {
    pattern,
    position,
    escape: escapeCharacter = dialect === 'mysql' ? undefined : literal('string', '', position),
  } = node;
  const operand = asText(node.operand);
  if (
    dialect === 'transactsql' &&
    pattern.kind === 'string' &&
    pattern.text.includes('[') &&
    escapeCharacter?.kind === 'string'
  ) {
    const regex = literal('string', toRegex(pattern.text, '%_', escapeCharacter.text), pattern.position);
    return binary(operand, `${node.negated ? '!' : ''}~${node.ignoreCase ? '*' : ''}`, regex, position);
  }
  return { ...node, operand, pattern: pattern.kind === 'string' ? pattern : asText(pattern), escape: escapeCharacter };
}

export function translateGlob(pattern: Expression, operand: Expression): Expression {
  const { position } = pattern;
  if (pattern.kind !== 'string') throw notSupported('GLOB with a pattern that is not a literal', { position });
  return binary(asText(operand), '~', literal('string', toRegex(pattern.text, '*?'), position));
}
