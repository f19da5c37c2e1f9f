// A loader's thread: loads the module, calls init before the first key, and answers each request as it finishes.

import { workerData } from 'node:worker_threads';
import type { BuiltInLoader } from '../loaders/built-in-loader.js';
import type { FromLoader, LoaderSettings, ToLoader } from '../loaders/loader-messages.js';
import type { RowLoader } from '../loaders/row-loader.js';
import { describeFailure } from '../thread/describe-failure.js';
import { defaultInstance } from './default-instance.js';
import { writeOutputDirectly } from './direct-output.js';
import { limitedLog } from './limited-log.js';
import { requireParentPort } from './require-parent-port.js';

const { path, isBuiltIn, params }: LoaderSettings = workerData;
const port = requireParentPort();
let started: Promise<RowLoader> | undefined;

/** Its message reads on from the loader's name. */
class CannotStart extends Error {}

async function startStep<T>(what: string, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw new CannotStart(describeFailure(what, error).reason);
  }
}

async function makeLoader(): Promise<RowLoader> {
  const loader = await startStep('failed to load', () => defaultInstance<RowLoader>(path));
  if (typeof loader?.getRow !== 'function') throw new CannotStart('has no getRow method in its default export');
  if (isBuiltIn)
    await startStep('cannot use its parameters', () => (loader as unknown as BuiltInLoader).checkParams(params));
  return loader as RowLoader;
}

async function startLoader(): Promise<RowLoader> {
  const loader = await makeLoader();
  const log = limitedLog((message) => port.postMessage(message));
  await startStep('failed in init', () => loader.init?.(params, { log }));
  return loader;
}

async function serve(request: ToLoader): Promise<unknown> {
  if (request.kind === 'check') return void (await makeLoader());
  if (request.kind === 'close') return void (await (await started?.catch(() => undefined))?.close?.());
  started ??= startLoader();
  const loader = await started;
  const { schema, table, key, columns } = request;
  return isBuiltIn
    ? (loader as unknown as BuiltInLoader).getRow(schema, table, [...key], columns)
    : loader.getRow(schema, table, [...key]);
}

async function answer(request: ToLoader): Promise<void> {
  const { id } = request;
  try {
    port.postMessage({ kind: 'done', id, value: await serve(request) } satisfies FromLoader);
  } catch (error) {
    const isFatal = error instanceof CannotStart;
    const reason = isFatal ? error.message : describeFailure('failed', error).reason;
    port.postMessage({ kind: 'failed', id, reason, isFatal } satisfies FromLoader);
  }
}

writeOutputDirectly();
port.on('message', answer);
