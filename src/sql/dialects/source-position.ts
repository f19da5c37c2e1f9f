import { parseStatement } from '../syntax/parse.js';
import { printStatement } from '../syntax/print.js';
import type { Statement } from '../syntax/tree/statement.js';

/** Where in the dialect's text a position in a translated statement's printed SQL came from. */
export function sourcePosition(translated: Statement, printedPosition: number): number | undefined {
  const search = (printed: object, source: unknown): number | undefined => {
    if (typeof source !== 'object' || source === null) return undefined;
    for (const [field, child] of Object.entries(printed)) {
      const found = typeof child === 'object' && child !== null ? search(child, Reflect.get(source, field)) : undefined;
      if (found !== undefined) return found;
    }
    return Reflect.get(printed, 'position') === printedPosition ? Reflect.get(source, 'position') : undefined;
  };
  try {
    return search(parseStatement(printStatement(translated)).statement, translated);
  } catch {
    // The error to be placed was the parser's own.
    return undefined;
  }
}
