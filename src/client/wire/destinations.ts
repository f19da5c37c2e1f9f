import type { CallSink } from './call.js';

/** Where the calls of each client and transaction go. Commands need it, and the public types must not show it. */
export const sinks = new WeakMap<object, CallSink>();
