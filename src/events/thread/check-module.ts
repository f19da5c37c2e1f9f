import { SqlError } from '../../sql/sql-error.js';
import { secretHider } from '../secret-hider.js';
import { LOAD_TIMEOUT_MS } from '../worker/load-listener.js';
import { describeFailure, oneLine } from './describe-failure.js';
import type { ListenerModule } from './listener-module.js';
import type { CheckSettings } from './messages.js';
import { spawnWorker } from './spawn-worker.js';

/** Loads a module on a thread of its own, and rejects with 42P17 if it cannot serve as a listener. */
export async function checkModule(moduleName: string, module: ListenerModule, initParams: string): Promise<void> {
  const worker = spawnWorker('worker/check-entry', { module, initParams } satisfies CheckSettings);
  let timer: NodeJS.Timeout | undefined;
  const problem = await new Promise<string | null>((resolve) => {
    timer = setTimeout(resolve, LOAD_TIMEOUT_MS, `did not load within ${LOAD_TIMEOUT_MS / 1000} seconds`);
    worker.on('message', (message: { problem?: string | null } | null) => {
      if (message?.problem !== undefined) resolve(message.problem);
    });
    worker.on('error', (error) => resolve(describeFailure('failed to load', error).reason));
    worker.on('exit', (code) => resolve(`ended its thread with exit code ${code} while loading`));
  });
  clearTimeout(timer);
  worker.unref();
  void worker.terminate();
  if (problem !== null)
    throw new SqlError('42P17', `listener module "${moduleName}" ${oneLine(secretHider(initParams)(problem))}`);
}
