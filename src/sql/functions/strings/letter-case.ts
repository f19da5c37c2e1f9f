import { codePointLength } from '../../types/strings/code-points.js';

// Each character maps to one character, whatever stands beside it, so lengths never change: ß has no upper case.

const NOT_ASCII = /[\u0080-\uffff]/;

function mapEach(text: string, convert: (character: string) => string): string {
  return text.replace(/\p{Cased}/gu, (character) => {
    const converted = convert(character);
    return codePointLength(converted) === 1 ? converted : character;
  });
}

export function upperCase(text: string): string {
  return NOT_ASCII.test(text) ? mapEach(text, (character) => character.toUpperCase()) : text.toUpperCase();
}

export function lowerCase(text: string): string {
  if (!NOT_ASCII.test(text)) return text.toLowerCase();
  return mapEach(text, (character) => (character === 'İ' ? 'i' : character.toLowerCase()));
}

/** Upper case for the first letter of each run of letters and digits, lower case for the rest. */
export function initialCapitals(text: string): string {
  return lowerCase(text).replace(/(?<![\p{L}\p{Nd}])\p{L}/gu, upperCase);
}
