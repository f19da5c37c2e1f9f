import type { AsyncEventListener } from '../async-event-listener.js';
import { describeFailure, type Failure } from '../thread/describe-failure.js';
import { defaultInstance } from './default-instance.js';

export const LOAD_TIMEOUT_MS = 10_000;
const OPTIONAL_METHODS = ['init', 'start', 'close'] as const;

/** Imports a module and makes its listener. A failure's reason reads on from the module's name. */
export async function loadListener(
  modulePath: string,
): Promise<{ readonly listener: AsyncEventListener } | { readonly failure: Failure }> {
  let listener: Partial<AsyncEventListener> | null | undefined;
  try {
    listener = await defaultInstance<AsyncEventListener>(modulePath);
  } catch (error) {
    return { failure: describeFailure('failed to load', error) };
  }
  if (listener === undefined) {
    return { failure: { reason: 'has no default export; export a class or an object with a processEvents method' } };
  }
  if (typeof listener?.processEvents !== 'function') {
    return { failure: { reason: 'has no processEvents method in its default export' } };
  }
  for (const name of OPTIONAL_METHODS) {
    if (listener[name] !== undefined && typeof listener[name] !== 'function') {
      return { failure: { reason: `has a property "${name}" that is not a method` } };
    }
  }
  return { listener: listener as AsyncEventListener };
}
