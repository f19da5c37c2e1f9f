import type { CallSink } from './call.js';

export interface Destination {
  readonly sink: CallSink;
  /** Only the server can read the text of statements. */
  readonly hasDialect: boolean;
}

/** Where the calls of each client and transaction go. Commands need it, and the public types must not show it. */
export const destinations = new WeakMap<object, Destination>();
