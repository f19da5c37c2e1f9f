import fc from 'fast-check';
import { SAMPLE_STATEMENTS } from './spellings.js';

const piecesOf = (sql) => sql.match(/\w+|'[^']*'|\S/gu);

const ODD_PIECES = [
  "'",
  '"',
  '$$',
  '$0',
  '/*',
  '*/',
  '--',
  '\n',
  ';',
  '\\',
  '\0',
  '\ud800',
  '1e',
  '9'.repeat(30),
  '1k',
];
const PIECES = [...new Set([...SAMPLE_STATEMENTS.flatMap(piecesOf), ...ODD_PIECES, '__proto__', 'constructor'])];

const edit = fc.record({
  at: fc.nat(),
  removed: fc.constantFrom(0, 1, 1, 2, 100),
  added: fc.array(fc.constantFrom(...PIECES), { maxLength: 2 }),
});

/** A sample statement with a few of its words and symbols removed, replaced or added. Some still parse. */
export const damagedSql = fc
  .tuple(fc.constantFrom(...SAMPLE_STATEMENTS), fc.array(edit, { minLength: 1, maxLength: 2 }))
  .map(([sql, edits]) => {
    // Each piece keeps the space before it, so that what is not damaged reads as it did.
    const pieces = sql.match(/\s*(?:\w+|'[^']*'|\S)/gu);
    for (const { at, removed, added } of edits) {
      pieces.splice(at % (pieces.length + 1), removed, ...added.map((piece) => ` ${piece}`));
    }
    return pieces.join('');
  });
