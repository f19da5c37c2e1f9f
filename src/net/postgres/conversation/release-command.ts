import { parseStatement } from '../../../sql/syntax/parse.js';

/** SQL that acts on what the front end holds. Drivers and poolers send it in place of Close messages. */
export type ReleaseCommand =
  { readonly kind: 'statement'; readonly name: string } | { readonly kind: 'allStatements' | 'everything' };

/** Spares nearly all statements a second parse. */
const KEYWORDS = /deallocate|discard/i;

export function parseReleaseCommand(sql: string): ReleaseCommand | undefined {
  if (!KEYWORDS.test(sql)) return undefined;
  const { statement } = parseStatement(sql);
  if (statement.kind === 'discardAll') return { kind: 'everything' };
  if (statement.kind !== 'deallocate') return undefined;
  return statement.name === undefined ? { kind: 'allStatements' } : { kind: 'statement', name: statement.name };
}
