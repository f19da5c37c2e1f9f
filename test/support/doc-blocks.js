// test/docs/coverage.test.js finds the calls of `docBlock` and `docBlocks`, so give them literal arguments.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';

/** A fenced block, which may be indented within a list. */
export const FENCE = /^( *)```(\w*)\n(.*?)^\1```/gms;

/** The text of a file whose path is from the project's root. */
export function projectFile(path) {
  return readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');
}

/** `{ language, text }` for each fenced block of a Markdown file. */
export function fencedBlocks(path) {
  return Array.from(projectFile(path).matchAll(FENCE), ([, indent, language, text]) => ({
    language,
    text: text.replace(new RegExp(`^${indent}`, 'gm'), ''),
  }));
}

/** The texts of a page's blocks in one language. */
export function docBlocks(path, language) {
  return fencedBlocks(path).flatMap((block) => (block.language === language ? [block.text] : []));
}

/** The text of the one block of a page that has these words. */
export function docBlock(path, words) {
  const found = fencedBlocks(path).filter(({ text }) => text.includes(words));
  assert.equal(found.length, 1, `${found.length} blocks of ${path} have "${words}"`);
  return found[0].text;
}
