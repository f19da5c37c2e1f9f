import { posix } from 'node:path';
import { isInPageFolder } from '../set-up/page-folders.mjs';
import { readImports } from './read-imports.mjs';

const LIBRARY = ['sql', 'formats', 'storage', 'engine', 'events', 'cluster', 'protocol', 'net', 'client', 'orders'];

/** What each folder of src/ may import. `.` stands for the files directly in src/. The table has no cycle. */
const ALLOWED_FOLDERS = new Map([
  ['sql', []],
  ['formats', ['sql']],
  ['storage', ['sql']],
  ['engine', ['sql', 'formats', 'storage']],
  ['events', ['sql', 'formats', 'storage', 'engine']],
  ['cluster', ['sql', 'storage', 'engine', 'protocol']],
  ['protocol', ['sql']],
  ['net', ['sql', 'formats', 'engine', 'protocol']],
  ['client', ['sql', 'protocol']],
  ['design', []],
  ['orders', ['client', 'design']],
  ['console', ['sql', 'client', 'design']],
  ['server', LIBRARY],
  ['cli', [...LIBRARY, 'server']],
  ['.', [...LIBRARY, 'server']],
]);

/**
 * The folders that run in a browser too, and the only packages that they may load.
 * msgpackr's main entry point loads a native module; these two do not.
 */
const ALLOWED_PACKAGES = new Map([
  ['sql', []],
  ['protocol', ['msgpackr/pack', 'msgpackr/unpack']],
  ['client', ['ws', '@noble/hashes/hmac', '@noble/hashes/pbkdf2', '@noble/hashes/sha2']],
]);

/**
 * Checks the layering of src/, and that no file loads itself through others.
 * @param {Map<string, string>} sources The text of each file, by its path from src/.
 * @returns {string[]} One line for each violation.
 */
export function findViolations(sources) {
  /** @type {string[]} */
  const violations = [];
  /** @type {Map<string, string[]>} */
  const loads = new Map();
  for (const [file, source] of sources) {
    const folder = folderOf(file);
    const allowed = ALLOWED_FOLDERS.get(folder);
    if (!allowed) {
      violations.push(`${file}: the folder ${folder} has no import rule`);
      continue;
    }
    /** @type {string[]} */
    const loaded = [];
    for (const { specifier, typeOnly } of readImports(source)) {
      if (specifier.startsWith('.')) {
        const path = posix.join(posix.dirname(file), specifier).replace(/\.js$/, '.ts');
        const target = sources.has(`${path}x`) ? `${path}x` : path;
        const to = folderOf(target);
        if (to !== folder && !allowed.includes(to)) violations.push(`${file}: ${folder} may not import ${target}`);
        else if (isInPageFolder(`src/${target}`) && !isInPageFolder(`src/${file}`)) {
          violations.push(`${file}: only a browser application may import ${target}`);
        }
        if (!typeOnly) loaded.push(target);
      } else if (/^gridd($|\/)/.test(specifier) || ALLOWED_PACKAGES.get(folder)?.includes(specifier) === false) {
        violations.push(`${file}: ${folder} may not import ${specifier}`);
      }
    }
    loads.set(file, loaded);
  }
  return [...violations, ...findCycles(loads)];
}

/**
 * @param {string} file
 * @returns {string}
 */
function folderOf(file) {
  return file.includes('/') ? file.slice(0, file.indexOf('/')) : '.';
}

/**
 * @param {Map<string, string[]>} loads
 * @returns {string[]}
 */
function findCycles(loads) {
  /** @type {string[]} */
  const cycles = [];
  const finished = new Set();
  /** @type {(file: string, path: string[]) => void} */
  const visit = (file, path) => {
    if (path.includes(file)) {
      cycles.push(`cycle: ${[...path.slice(path.indexOf(file)), file].join(' -> ')}`);
    } else if (!finished.has(file)) {
      for (const next of loads.get(file) ?? []) visit(next, [...path, file]);
      finished.add(file);
    }
  };
  for (const file of loads.keys()) visit(file, []);
  return cycles;
}
