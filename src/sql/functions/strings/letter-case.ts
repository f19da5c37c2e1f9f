import { TextBuilder } from './text-builder.js';

// Each character maps to one character, whatever stands beside it, so lengths never change: ß has no upper case.

const NOT_ASCII = /[\u0080-\uffff]/;

function mapEach(text: string, convert: (character: string) => string): string {
  const builder = new TextBuilder();
  for (const character of text) {
    const converted = convert(character);
    builder.append(converted.length === character.length ? converted : character);
  }
  return builder.build();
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
  let isInWord = false;
  return mapEach(text, (character) => {
    const converted = isInWord ? lowerCase(character) : character.toUpperCase();
    isInWord = /[\p{L}\p{Nd}]/u.test(character);
    return converted;
  });
}
