// Bundles each browser application into dist/, as one flat folder. `npm run typecheck` checks their types.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { build } from 'esbuild';
import { APPLICATION_FOLDERS } from './set-up/page-folders.mjs';
import { PROJECT_ROOT } from './set-up/project-root.mjs';

for (const folder of APPLICATION_FOLDERS) {
  if (existsSync(join(PROJECT_ROOT, folder, 'index.html'))) await bundle(folder);
}

/**
 * @param {string} folder
 * @returns {Promise<void>}
 */
async function bundle(folder) {
  const outdir = join(PROJECT_ROOT, folder.replace(/^src/, 'dist'));
  const copied = readdirSync(join(PROJECT_ROOT, folder)).filter((name) => /\.(html|svg)$/.test(name));
  const { outputFiles, metafile } = await build({
    absWorkingDir: PROJECT_ROOT,
    entryPoints: ['main.tsx', ...copied].map((name) => `${folder}/${name}`),
    outdir,
    tsconfig: 'tsconfig.pages.json',
    loader: { '.html': 'copy', '.svg': 'copy', '.woff2': 'file' },
    bundle: true,
    splitting: true,
    format: 'esm',
    target: 'es2022',
    minify: true,
    metafile: true,
    write: false,
    logLevel: 'warning',
  }).catch(() => process.exit(1));

  /** @type {Map<string, Uint8Array | string>} */
  const files = new Map(outputFiles.map(({ path, contents }) => [basename(path), contents]));
  files.set('licenses.txt', licensesOf(Object.keys(metafile.inputs)));
  mkdirSync(outdir, { recursive: true });
  for (const [name, contents] of files) writeFileSync(join(outdir, name), contents);
  for (const name of readdirSync(outdir)) if (!files.has(name)) rmSync(join(outdir, name), { recursive: true });
}

/**
 * A bundle is a copy of its packages, so it carries their licences.
 * @param {string[]} inputs
 * @returns {string}
 */
function licensesOf(inputs) {
  const packages = new Set(inputs.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []));
  return [...packages]
    .sort()
    .flatMap((folder) =>
      readdirSync(join(PROJECT_ROOT, folder))
        .filter((name) => /^licen[cs]e/i.test(name))
        .map((name) => `${folder.split('node_modules/').at(-1)}\n\n${readFileSync(join(PROJECT_ROOT, folder, name))}`),
    )
    .join('\n\n');
}
