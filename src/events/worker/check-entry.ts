// A thread that loads one module, and answers with what is wrong with it, or null.
import { workerData } from 'node:worker_threads';
import type { BuiltInListener } from '../built-in-listener.js';
import type { CheckSettings } from '../thread/messages.js';
import { writeOutputDirectly } from './direct-output.js';
import { loadListener } from './load-listener.js';
import { requireParentPort } from './require-parent-port.js';

async function findProblem({ module, initParams }: CheckSettings): Promise<string | null> {
  const loaded = await loadListener(module.path);
  if ('failure' in loaded) return loaded.failure.reason;
  try {
    if (module.isBuiltIn) (loaded.listener as BuiltInListener).checkParams?.(initParams);
  } catch (error) {
    return `cannot use its INITPARAMS: ${(error as Error).message}`;
  }
  return null;
}

writeOutputDirectly();
requireParentPort().postMessage({ problem: await findProblem(workerData) });
