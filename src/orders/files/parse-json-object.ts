import { Dictionary } from '../model/dictionary.js';
import { messageOf, OrderError } from '../order-error.js';

/** Parses a JSON object. An error names `source` and the line, but quotes none of the text, which may hold a card. */
export function parseJsonObject(text: string, source: string): Dictionary {
  const json = text.replace(/^\uFEFF/, '');
  if (json.trim() === '') throw new OrderError(`${source} is empty`);
  let value: unknown;
  try {
    value = JSON.parse(json);
  } catch (error) {
    throw new OrderError(`${source} is not valid JSON${describe(messageOf(error), json)}`);
  }
  if (typeof value !== 'object' || value === null || Array.isArray(value)) {
    throw new OrderError(`${source} must hold one JSON object`);
  }
  try {
    return new Dictionary(value);
  } catch (error) {
    throw new OrderError(`${source}: ${messageOf(error)}`);
  }
}

/** V8 gives either a position, or the text from ten characters before the fault. */
function describe(message: string, json: string): string {
  const lineAt = (position: number): string => ` at line ${json.slice(0, position).split('\n').length}`;
  const [, reason, position] = /^(.*?)(?: in JSON)? at position (\d+)/.exec(message) ?? [];
  if (reason !== undefined) return `${lineAt(Number(position))}: ${reason}`;
  const [, token, isCut, excerpt] = /^Unexpected token '(.+?)', (\.\.\.)?"(.*)"/su.exec(message) ?? [];
  if (token === undefined) return ': it ends too early';
  return `${lineAt(isCut ? json.indexOf(excerpt) + 10 : json.indexOf(token))}: Unexpected token '${token}'`;
}
