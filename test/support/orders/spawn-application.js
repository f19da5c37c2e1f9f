import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { afterTest } from '../grid.js';

/** Runs a Node program until it has printed `ready`. Gives `output()`, and `stop()`, which gives its exit status. */
export async function spawnApplication(t, args, ready, env) {
  const child = spawn(process.execPath, args.map(String), { env: { ...process.env, ...env } });
  const ended = once(child, 'close').then(([status]) => status);
  const stop = () => {
    child.kill('SIGINT');
    return ended;
  };
  afterTest(t, stop);
  let output = '';
  await new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding('utf8').on('data', (text) => {
        output += text;
        if (ready.test(output)) resolve();
      });
    }
    ended.then(() => reject(new Error(`it ended early: ${output}`)));
  });
  return { output: () => output, stop };
}
