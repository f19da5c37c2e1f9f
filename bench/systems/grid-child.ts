// The benchmark's server process. It answers every message with its memory use after a full collection.
import { setTimeout as sleep } from 'node:timers/promises';
import { startServer } from 'gridd';

/** Array buffers are freed on another thread, some time after the collection that finds them dead. */
const SWEEP_PAUSE_MS = 50;

const server = await startServer(JSON.parse(process.argv[2]));

process.on('message', async () => {
  if (globalThis.gc === undefined) throw new Error('run this with --expose-gc');
  for (let pass = 0; pass < 3; pass++) {
    globalThis.gc();
    await sleep(SWEEP_PAUSE_MS);
  }
  process.send?.(process.memoryUsage());
});
process.on('disconnect', async () => {
  await server.stop();
  process.exit(0);
});
process.send?.(server.port);
