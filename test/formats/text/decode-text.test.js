import assert from 'node:assert/strict';
import { test } from 'node:test';
import { decodeText as decode } from '../../../dist/formats/text/decode-text.js';

const decodeText = (bytes, encoding) => decode(bytes, encoding, assert.fail);
const TEXT = "SELECT 'Zoë € 😀';\nSELECT 2;\n";
const utf16be = (text) => Buffer.from(text, 'utf16le').swap16();

test('the ways that editors save a file all give the same text', () => {
  for (const lineEnd of ['\n', '\r\n', '\r']) {
    for (const mark of ['', '\ufeff']) {
      const text = mark + TEXT.replaceAll('\n', lineEnd);
      for (const bytes of [Buffer.from(text), Buffer.from(text, 'utf16le'), utf16be(text)]) {
        assert.equal(decodeText(bytes), TEXT, bytes.toString('hex'));
      }
    }
  }
  assert.equal(decodeText(Buffer.from(`\ufeff\ufeff${TEXT}\x1a`)), TEXT);
  assert.equal(decodeText(Buffer.alloc(0)), '');
});

test('a CR inside a line is data', () => {
  assert.equal(decodeText(Buffer.from("'a\rb'\r\n")), "'a\rb'\n");
});

test('Western text that is not UTF-8 is read as Windows-1252, with a remark', () => {
  const remarks = [];
  const bytes = Buffer.from(`${'x\n'.repeat(600_000)}a Z\xfcrich \x80`, 'latin1');
  assert.equal(decode(bytes, undefined, (remark) => remarks.push(remark)).slice(-10), 'a Zürich €');
  assert.equal(remarks.length, 1);
  assert.match(remarks[0], /^line 600001 .* Windows-1252; if "Zürich" looks wrong.*--encoding/);
});

test('any other code page is read only when it is named, and a mark overrules the name', () => {
  const cyrillic = Buffer.from('a\n\xcc\xee\xf1\xea\xe2\xe0', 'latin1');
  assert.throws(() => decodeText(cyrillic), { code: '22021', message: 'line 2 is not valid UTF-8' });
  assert.equal(decodeText(cyrillic, 'WIN1251'), 'a\nМосква');
  const bytes = Buffer.from([0x61, 0x0a, 0x80, 0xe9]);
  assert.equal(decodeText(bytes, 'windows-1252'), 'a\n€é');
  assert.equal(decodeText(Buffer.from('\ufeffé'), 'windows-1252'), 'é');
  assert.throws(() => decodeText(bytes, 'klingon'), { code: '22023' });
});

test('bytes that are not text are refused with their line', () => {
  const long = Buffer.from('é € x\r\n'.repeat(5000));
  for (const [bytes, message] of [
    [Buffer.concat([long, Buffer.from([0xff]), long]), 'line 5001 is not valid UTF-8'],
    [Buffer.from('é\n€').subarray(0, -1), 'line 2 is not valid UTF-8'],
    [Buffer.from('\ufeffa\nb', 'utf16le').subarray(0, -1), 'line 2 is not valid UTF-16LE'],
    [Buffer.from('first line\nsecond\0line'), 'line 2 has a NUL byte, so it is not text'],
    [Buffer.from('PK\x03\x04'), /workbook/],
    [Buffer.from([0xff, 0xfe, 0, 0, 0x61, 0, 0, 0]), 'the text is UTF-32; save it as UTF-8'],
  ]) {
    assert.throws(() => decodeText(bytes), { code: '22021', message });
  }
});
