import assert from 'node:assert/strict';
import { existsSync, readdirSync } from 'node:fs';
import { posix } from 'node:path';
import { test } from 'node:test';
import { docBlock, docBlocks, FENCE, fencedBlocks, projectFile } from '../support/doc-blocks.js';

const RUNNABLE = ['sql', 'js', 'javascript', 'ts', 'sh', 'bash'];
/** A call with literal arguments. One whose result is destructured may leave blocks out, so it does not count. */
const FETCH = /(?<!\] = )\bdocBlock(s?)\(\s*'(docs\/[\w.-]+)',\s*(['"])(.+?)\3,?\s*\)(?:\[(\d+)\])?/g;
/** A command that runs the project's own tests or benchmarks, which a test cannot run in its turn. */
const OWN_PROGRAM = /^(?:(\w+)=\S+ )?(?:npm run ([\w:-]+)(?: -- (test\/\S+))?|node (test\/\S+))/;

const inProject = (path) => new URL(`../../${path}`, import.meta.url);

function filesUnder(folder, ending) {
  const names = readdirSync(inProject(folder), { recursive: true });
  return names.filter((name) => name.endsWith(ending)).map((name) => `${folder}/${name}`);
}

const testSources = filesUnder('test', '.js').map(projectFile).join('\n');

function isOwnProgram(line) {
  const [match, variable, script, ...paths] = OWN_PROGRAM.exec(line) ?? [];
  return (
    match !== undefined &&
    (variable === undefined || testSources.includes(`env.${variable}`)) &&
    (script === undefined || script in JSON.parse(projectFile('package.json')).scripts) &&
    paths.every((path) => path === undefined || existsSync(inProject(path)))
  );
}

test('a test runs each sql, js and sh block under docs/', () => {
  const fetched = new Set();
  for (const [, isList, path, , argument, index] of testSources.matchAll(FETCH)) {
    const texts = isList ? docBlocks(path, argument) : [docBlock(path, argument)];
    for (const text of index === undefined ? texts : [texts[index]]) fetched.add(`${path}: ${text}`);
  }
  const untested = filesUnder('docs', '.md').flatMap((path) =>
    fencedBlocks(path)
      .filter(({ language, text }) => RUNNABLE.includes(language) && !text.trim().split('\n').every(isOwnProgram))
      .map(({ text }) => `${path}: ${text}`)
      .filter((block) => !fetched.has(block)),
  );
  assert.deepEqual(untested, []);
});

const proseOf = (path) => projectFile(path).replace(FENCE, '');

/** As GitHub makes them, where a heading that repeats gets a number. */
function anchorsOf(path) {
  const slugs = Array.from(proseOf(path).matchAll(/^#+ (.*)/gm), ([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
  return slugs.map((slug, index) => {
    const earlier = slugs.slice(0, index).filter((other) => other === slug).length;
    return earlier === 0 ? slug : `${slug}-${earlier}`;
  });
}

test('every relative link and anchor in the Markdown files resolves', () => {
  const broken = [];
  for (const path of ['README.md', ...filesUnder('docs', '.md'), ...filesUnder('examples', '.md')]) {
    const prose = proseOf(path).replace(/`[^`\n]*`/g, '');
    for (const [link, file, anchor] of prose.matchAll(/\]\((?![a-z]+:)([^)#]*)(?:#([^)]*))?\)/g)) {
      const target = file === '' ? path : posix.join(posix.dirname(path), file);
      const resolves = existsSync(inProject(target)) && (anchor === undefined || anchorsOf(target).includes(anchor));
      if (!resolves) broken.push(`${path}: ${link.slice(1)}`);
    }
  }
  assert.deepEqual(broken, []);
});
