import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parse } from 'csv-parse/sync';
import { stringify } from 'csv-stringify/sync';
import fc from 'fast-check';
import { CsvSplitter } from '../../dist/formats/csv-splitter.js';
import { LineReader } from '../../dist/formats/text/line-reader.js';

/** Long enough that the pieces after it are decoded one by one. */
const OPENING = `${'x'.repeat(5000)}\n`;

test('records are those that csv-parse reads, however the bytes are cut', () => {
  const field = fc.string({ unit: fc.constantFrom('a', 'é', '😀', '"', ',', ' ', '\n', '\r', '\\'), maxLength: 5 });
  const records = fc.array(fc.array(field, { minLength: 2, maxLength: 4 }), { maxLength: 6 });
  const choices = [fc.constantFrom('\n', '\r\n'), fc.constantFrom('utf8', 'utf16le'), fc.integer({ min: 1, max: 9 })];
  const property = fc.property(records, ...choices, (rows, ending, encoding, pieceBytes) => {
    const text = stringify(rows, { record_delimiter: ending, quoted_match: /[\r\n]/ });
    const bytes = Buffer.from(text, encoding);
    const pieces = [Buffer.from(OPENING, encoding)];
    for (let at = 0; at < bytes.length; at += pieceBytes) pieces.push(bytes.subarray(at, at + pieceBytes));
    const lines = new LineReader(undefined, assert.fail);
    const splitter = new CsvSplitter({ delimiter: ',', quote: '"', escape: '"', rules: 'postgres' });
    const read = [...pieces, null].flatMap((piece) => lines.read(piece)).flatMap((line) => splitter.take(line) ?? []);
    splitter.end();
    assert.deepEqual(
      read.slice(1).map(({ fields }) => fields),
      parse(text, { relax_column_count: true }),
    );
  });
  fc.assert(property, { seed: 1, numRuns: 400 });
});
