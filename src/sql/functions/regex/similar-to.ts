import { checkEscape } from '../like.js';
import { checkPatternLength } from './regex-program.js';

const OUTSIDE_BRACKETS: ReadonlyMap<string, string> = new Map(
  Object.entries({ '%': '.*', _: '.', '(': '(?:', '.': '\\.', '^': '\\^', $: '\\$' }),
);

/** The regular expression that means what a SIMILAR TO pattern does. */
export function similarToRegex(pattern: string, escapeMark = '\\'): string {
  checkEscape(escapeMark);
  checkPatternLength(pattern);
  let regex = '';
  let isEscaped = false;
  let isInBrackets = false;
  for (const character of pattern) {
    if (isEscaped) {
      regex += `\\${character}`;
      isEscaped = false;
    } else if (character === escapeMark) {
      isEscaped = true;
    } else if (character === '\\') {
      regex += '\\\\';
    } else {
      regex += isInBrackets ? character : (OUTSIDE_BRACKETS.get(character) ?? character);
      isInBrackets = character === '[' || (isInBrackets && character !== ']');
    }
  }
  return `^(?:${regex})$`;
}
