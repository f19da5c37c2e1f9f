// A server whose checkpoints a test decides, and copies of its stores as a crash would leave them.
import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { LoggedFile } from '../../dist/storage/disk/log/logged-file.js';
import { WriterThread } from '../../dist/storage/disk/writer-thread.js';
import { startUnbundledGrid } from '../support/grid.js';
import { runAll } from '../support/sql-checks.js';

function copyStores(from, to) {
  for (const name of ['store', 'stores'].filter((each) => existsSync(join(from, each)))) {
    cpSync(join(from, name), join(to, name), { recursive: true, filter: (path) => !/overflow|-lock$/.test(path) });
  }
}

/** No checkpoint gets as far as its thread until the result is called. */
export function holdCheckpoints(t) {
  const held = [];
  const { run } = WriterThread.prototype;
  const { mock } = t.mock.method(WriterThread.prototype, 'run', function (...args) {
    if (args[0].kind === 'append') return run.apply(this, args);
    this.job = args[0];
    held.push(() => run.apply(this, args));
  });
  return () => {
    mock.restore();
    for (const resume of held) resume();
  };
}

/**
 * Runs each list of statements as one generation of the logs, of which there can be two. No checkpoint gets as far
 * as a data file before the stores have been copied to `target`. Returns the server's own folder, after a clean stop.
 */
export async function crashWithBacklog(t, target, generations) {
  const logs = new Set();
  const release = holdCheckpoints(t);
  const { hurry, write } = LoggedFile.prototype;
  const mocks = [
    t.mock.method(LoggedFile.prototype, 'hurry', () => {}),
    t.mock.method(LoggedFile.prototype, 'write', function (...args) {
      logs.add(this);
      write.apply(this, args);
    }),
  ];
  const grid = await startUnbundledGrid(t);
  try {
    for (const statements of generations) {
      for (const log of logs) hurry.call(log);
      await runAll(grid.client, ...statements);
    }
    copyStores(grid.dir, target);
  } finally {
    for (const { mock } of mocks) mock.restore();
    release();
  }
  await grid.server.stop();
  return grid.dir;
}
