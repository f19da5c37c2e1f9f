// A thread that loads one module, and answers with what is wrong with it, or null.
import { workerData } from 'node:worker_threads';
import { writeOutputDirectly } from './direct-output.js';
import { loadListener } from './load-listener.js';
import { requireParentPort } from './require-parent-port.js';

writeOutputDirectly();
const loaded = await loadListener(workerData);
requireParentPort().postMessage({ problem: 'failure' in loaded ? loaded.failure.reason : null });
