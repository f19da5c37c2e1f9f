// A listener's thread: loads the module, then calls init, start, processEvents for each batch, and close.
import { workerData } from 'node:worker_threads';
import type { ListenerContext } from '../async-event-listener.js';
import type { BuiltInContext, BuiltInListener } from '../built-in-listener.js';
import { describeFailure, type Failure } from '../thread/describe-failure.js';
import type { FromThread, ThreadSettings, ToThread } from '../thread/messages.js';
import { DeliveryLoop } from './delivery-loop.js';
import { writeOutputDirectly } from './direct-output.js';
import { limitedLog } from './limited-log.js';
import { LOAD_TIMEOUT_MS, loadListener } from './load-listener.js';
import { QueryClient } from './query-client.js';
import { requireParentPort } from './require-parent-port.js';

const settings: ThreadSettings = workerData;
const port = requireParentPort();
const queries = new QueryClient(post);
const loop = new DeliveryLoop(settings, queries, post);

function post(message: FromThread): void {
  port.postMessage(message);
}

function receive(message: ToThread): void {
  if (message.kind === 'events') loop.add(message.block, message.newShapes);
  else if (message.kind === 'flush') loop.flush(message.endEvent);
  else if (message.kind === 'stop') loop.wake();
  else queries.receive(message);
}

function giveUp(failure: Failure): never {
  post({ kind: 'cannotStart', failure });
  process.exit(1);
}

async function startListener(): Promise<BuiltInListener> {
  const loaded = await loop.progress.timed(() => loadListener(settings.module.path), LOAD_TIMEOUT_MS);
  if ('failure' in loaded) giveUp({ ...loaded.failure, reason: `its module ${loaded.failure.reason}` });
  const context: ListenerContext = { query: (sql, params) => queries.query(sql, params), log: limitedLog(post) };
  if (settings.module.isBuiltIn) (context as BuiltInContext).acknowledge = (only): void => loop.acknowledge(only);
  let method = 'init';
  try {
    await loop.progress.timed(() => loaded.listener.init?.(settings.initParams, context));
    method = 'start';
    await loop.progress.timed(() => loaded.listener.start?.());
  } catch (error) {
    giveUp(describeFailure(`${method} threw`, error));
  }
  return loaded.listener;
}

writeOutputDirectly();
port.on('message', receive);
const listener = await startListener();
post({ kind: 'running' });
await loop.run(listener);
try {
  await listener.close?.();
} catch (error) {
  post({ kind: 'failed', failure: describeFailure('close threw', error) });
}
await queries.rollBack();
// Ends this thread only, whatever timers and sockets the listener has left open.
process.exit(0);
