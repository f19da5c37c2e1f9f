// Bundles the `gridd` command and `startServer` into one flat folder, since Node takes longer to load the server's hundreds
// of modules one by one than the server takes to start. The modules stay in dist/, for the other exports.
// What a thread starts from is replaced by a bundle of itself, which halves the thread's start.
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { build } from 'esbuild';
import { COMMAND_BUNDLE } from './set-up/compile.mjs';
import { PROJECT_ROOT } from './set-up/project-root.mjs';

/** Nothing else imports these. */
const THREAD_MODULES = [
  'storage/disk/writer-entry',
  'events/worker/delivery-entry',
  'events/archives/archive-writer',
  'events/archives/reading/reader-entry',
  'orders/scriptor/sandbox/thread-entry',
];

/**
 * A module finds its threads and files from its own place, so its bundled copy is told that place. The exception is the
 * one that starts the detached server, which is to run from the bundle too.
 * @param {string} outdir
 * @returns {import('esbuild').Plugin}
 */
function ownUrls(outdir) {
  return {
    name: 'own-urls',
    setup(bundler) {
      bundler.onLoad({ filter: /\.js$/ }, ({ path }) => {
        if (path.endsWith('start-detached.js')) return undefined;
        const url = `new URL(${JSON.stringify(relative(outdir, path).replaceAll(sep, '/'))}, import.meta.url).href`;
        return { contents: readFileSync(path, 'utf8').replaceAll('import.meta.url', url) };
      });
    },
  };
}

/**
 * `ws` takes a third of the time to require that it takes to import, since Node scans each of its files for exports.
 * @type {import('esbuild').Plugin}
 */
const requiredWs = {
  name: 'required-ws',
  setup(bundler) {
    bundler.onResolve({ filter: /^ws$/ }, ({ path }) => ({ path, namespace: 'required' }));
    bundler.onLoad({ filter: /^ws$/, namespace: 'required' }, () => ({
      contents: `import { createRequire } from 'node:module';
        export const { WebSocket, WebSocketServer } = createRequire(import.meta.url)('ws');`,
    }));
  },
};

/**
 * @param {string} outdir
 * @param {import('esbuild').BuildOptions} options
 * @returns {Promise<import('esbuild').Metafile>}
 */
async function bundle(outdir, options) {
  const { metafile } = await build({
    ...options,
    absWorkingDir: PROJECT_ROOT,
    outdir,
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
    metafile: true,
    logLevel: 'warning',
    plugins: [ownUrls(outdir), requiredWs],
  }).catch(() => process.exit(1));
  return metafile;
}

const commandFolder = join(PROJECT_ROOT, COMMAND_BUNDLE);
const { outputs } = await bundle(commandFolder, {
  entryPoints: {
    index: 'dist/index.js',
    main: 'dist/cli/main.js',
    'detached-main': 'dist/cli/server/detached-main.js',
  },
  splitting: true,
});
for (const name of readdirSync(commandFolder)) {
  if (!(`${COMMAND_BUNDLE}/${name}` in outputs)) rmSync(join(commandFolder, name));
}

for (const name of THREAD_MODULES) {
  const path = join(PROJECT_ROOT, 'dist', `${name}.js`);
  await bundle(dirname(path), { entryPoints: [path], allowOverwrite: true });
}
