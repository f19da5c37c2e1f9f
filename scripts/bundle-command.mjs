// Bundles the `gridd` command and `startServer` into one flat folder, since Node takes longer to load the server's hundreds
// of modules one by one than the server takes to start. The modules stay in dist/, for threads and the other exports.
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { build } from 'esbuild';
import { COMMAND_BUNDLE } from './set-up/compile.mjs';
import { PROJECT_ROOT } from './set-up/project-root.mjs';

const outdir = join(PROJECT_ROOT, COMMAND_BUNDLE);

/**
 * A module finds its threads and files from its own place, so its bundled copy is told that place. The exception is the
 * one that starts the detached server, which is to run from the bundle too.
 * @type {import('esbuild').Plugin}
 */
const ownUrls = {
  name: 'own-urls',
  setup(bundler) {
    bundler.onLoad({ filter: /\.js$/ }, ({ path }) => {
      if (path.endsWith('start-detached.js')) return undefined;
      const url = `new URL(${JSON.stringify(relative(outdir, path).replaceAll(sep, '/'))}, import.meta.url).href`;
      return { contents: readFileSync(path, 'utf8').replaceAll('import.meta.url', url) };
    });
  },
};

const { metafile } = await build({
  absWorkingDir: PROJECT_ROOT,
  entryPoints: {
    index: 'dist/index.js',
    main: 'dist/cli/main.js',
    'detached-main': 'dist/cli/server/detached-main.js',
  },
  outdir,
  bundle: true,
  splitting: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
  metafile: true,
  logLevel: 'warning',
  plugins: [ownUrls],
}).catch(() => process.exit(1));

for (const name of readdirSync(outdir)) {
  if (!(`${COMMAND_BUNDLE}/${name}` in metafile.outputs)) rmSync(join(outdir, name));
}
