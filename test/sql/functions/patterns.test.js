import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { likeMatcher } from '../../../dist/sql/functions/like.js';
import { resolveOperator } from '../../../dist/sql/functions/resolve.js';
import { TEXT } from '../../../dist/sql/types/sql-type.js';

const OPTIONS = { seed: 1527, numRuns: 3000 };
const madeOf = (...units) => fc.string({ unit: fc.constantFrom(...units), maxLength: 6 });
const texts = madeOf('a', 'b', '😀');

test('LIKE matches what the same pattern does as a RegExp', () => {
  const agrees = (pattern, text) => {
    const expected = new RegExp(`^${pattern.replaceAll('%', '.*').replaceAll('_', '.')}$`, 'u').test(text);
    assert.equal(likeMatcher(pattern, '\\', false)(text), expected);
  };
  fc.assert(fc.property(madeOf('a', 'b', '😀', '%', '_'), texts, agrees), OPTIONS);
});

test('~ finds a match wherever a RegExp does', () => {
  const patterns = madeOf('a', 'b?', '😀+', '.', '[^a]*', '(a|b😀)', '(a*b?)+', 'a{2,3}', '^', '$', '|');
  const agrees = (pattern, text) =>
    assert.equal(resolveOperator('~', [TEXT, TEXT]).call(text, pattern), new RegExp(pattern, 'u').test(text));
  fc.assert(fc.property(patterns, texts, agrees), OPTIONS);
});
