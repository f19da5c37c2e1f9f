import type { ScriptLanguage } from './script-language.js';

export interface UsedKeys {
  readonly reads: readonly string[];
  readonly writes: readonly string[];
  readonly contextReads: readonly string[];
}

/** A comment, or a string to keep. A string need not be closed, so that no text is scanned twice. */
const COMMENTS = {
  VBScript: /("[^"\n]*")|'.*/g,
  JavaScript: /("(?:\\.|[^"\\\n])*"?|'(?:\\.|[^'\\\n])*'?)|\/\/.*|\/\*[\s\S]*?(?:\*\/|$)/g,
};
const PARAMETERS = /\bMSCSExecute\b[^(\n]{0,30}\(([^)]{0,200})\)/i;
const ITEM_VARIABLES = /\bfor\s*(?:each\s+|\(\s*(?:const|let|var)\s+)(\w+)\s+(?:in|of)\s+[\w.]*items\b/gi;
/** `a.key`, `a.[key]`, `a("key")` or `a['key']`, and a `=` after it. */
const ACCESS =
  /\b(\w+)(?:\.\s*\[([^\]\n]{1,100})\]|(?:\.(?:value|item|get))?[([]["']([^"'\n]{1,100})["'][)\]]|\.\s*(\w+))(\s*[-+*/]?=(?![=>]))?/gi;
const STATEMENT_START = /(^|[\n:]|\bthen|\belse)\s*(set\s+)?$/i;
const METHODS = /^(count|keys|exists|has|add|set|get|value|item|remove|delete|additem|clearitems|query|sendmail)$/i;

/**
 * The keys that a script's text names directly on its parameters and on the variable of a loop over the items.
 * A script may test for a value that is missing, so each key that it reads is marked as optional.
 */
export function usedKeys(source: string, language: ScriptLanguage): UsedKeys {
  const text = source.replace(COMMENTS[language], (_, quoted = '') => quoted);
  const parameters = (PARAMETERS.exec(text)?.[1] ?? '').toLowerCase().split(',');
  const [, order, context] = parameters.map((parameter) => parameter.trim().split(/\s+/).at(-1));
  const items = new Set(Array.from(text.matchAll(ITEM_VARIABLES), ([, name]) => name.toLowerCase()));
  const found = { reads: new Set<string>(), writes: new Set<string>(), contextReads: new Set<string>() };
  for (const match of text.matchAll(ACCESS)) {
    const [, variable, bracketed, quoted, member, assignment] = match;
    if (member !== undefined && METHODS.test(member)) continue;
    const name = variable.toLowerCase();
    const key = `${items.has(name) ? 'item.' : ''}${bracketed ?? quoted ?? member}`;
    if (name === context) found.contextReads.add(key);
    if (name !== order && !items.has(name)) continue;
    const startsStatement = STATEMENT_START.test(text.slice(Math.max(0, match.index - 200), match.index));
    const isWritten = assignment !== undefined && (language === 'JavaScript' || startsStatement);
    if (isWritten) found.writes.add(key);
    if (!isWritten || assignment.trim() !== '=') found.reads.add(`${key}?`);
  }
  return { reads: [...found.reads], writes: [...found.writes], contextReads: [...found.contextReads] };
}
