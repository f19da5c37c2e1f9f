import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { CLASSPATH, createSchema } from '../../examples/smart-plugs/schema.mjs';
import { afterTest, startGrid, temporaryFolder } from './grid.js';

const MAIN = fileURLToPath(new URL('../../examples/smart-plugs/main.mjs', import.meta.url));

/** A grid with the demo's schema and no readings. `start` is `startGrid` or `spawnGrid`. */
export async function startPlugGrid(t, start = startGrid) {
  // The quote has to reach CREATE HDFSSTORE and DuckDB as part of the name.
  const archive = join(temporaryFolder(t), "the demo's archive");
  const grid = await start(t, { classpath: CLASSPATH });
  await createSchema(grid.client, archive);
  return grid;
}

/**
 * Runs the demo's command, or another example's. `url` resolves once it has printed the page's address, or with undefined if it ends first.
 * `ended` resolves with its exit code, and `temporary` is where it makes its folder.
 */
export function spawnDemo(t, args = [], main = MAIN) {
  const temporary = temporaryFolder(t);
  const child = spawn(process.execPath, [main, ...args], { env: { ...process.env, TMPDIR: temporary } });
  const ended = once(child, 'close').then(([code]) => code);
  const demo = {
    temporary,
    ended,
    output: '',
    interrupt() {
      child.kill('SIGINT');
      return ended;
    },
  };
  demo.url = new Promise((resolve) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding('utf8').on('data', (text) => {
        demo.output += text;
        const url = /Page: +(\S+)\n/.exec(demo.output)?.[1];
        if (url !== undefined) resolve(url);
      });
    }
    ended.then(() => resolve(undefined));
  });
  afterTest(t, demo.interrupt);
  return demo;
}
