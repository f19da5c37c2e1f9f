import type { SqlError } from '../../sql/sql-error.js';
import { malformed } from '../row-codec.js';

export type Member = readonly [key: string, json: string];

/**
 * The keys of a JSON object, each with its value as written. `JSON.parse` alone would round long numbers,
 * and keep only the last of two equal keys.
 */
export function objectMembers(text: string): Member[] | SqlError {
  if (!text.startsWith('{')) {
    const hint = text.startsWith('[')
      ? "JSON Lines has one object on each line; jq -c '.[]' makes that of an array."
      : undefined;
    return malformed('the line is not a JSON object', hint);
  }
  try {
    JSON.parse(text);
  } catch (error) {
    return malformed(`the line is not valid JSON: ${(error as Error).message}`, 'Each line must be one whole object.');
  }
  const members: Member[] = [];
  let [depth, start, key] = [0, 1, ''];
  for (let at = 1; at < text.length; at++) {
    const character = text[at];
    if (character === '"') for (at++; text[at] !== '"'; ) at += text[at] === '\\' ? 2 : 1;
    else if (character === '{' || character === '[') depth++;
    else if (depth > 0) depth -= Number(character === '}' || character === ']');
    else if (character === ':' || character === ',' || character === '}') {
      const part = text.slice(start, at).trim();
      if (character === ':') key = JSON.parse(part) as string;
      else if (part !== '') members.push([key, part]);
      start = at + 1;
    }
  }
  return members;
}
