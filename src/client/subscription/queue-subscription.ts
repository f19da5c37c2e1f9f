import type { Client } from '../client-api.js';
import { GriddError } from '../errors.js';
import { pause } from '../wire/pause.js';
import { parseBatch } from './parse-batch.js';
import type { EventHandler, SubscribeOptions, Subscription } from './subscription-api.js';

// The comment keeps a connection that has a dialect from translating them.
const TAKE = '/*gridd*/ CALL SYS.TAKE_EVENT_BATCH(?, ?)';
const ACKNOWLEDGE = '/*gridd*/ CALL SYS.ACKNOWLEDGE_EVENT_BATCH(?)';
const REJECT = '/*gridd*/ CALL SYS.REJECT_EVENT_BATCH(?, ?)';

const TAKE_WAIT_MS = 10_000;
const FIRST_PAUSE_MS = 50;
const MAX_PAUSE_MS = 2000;
const MAX_REASON_CHARACTERS = 500;
/** The listener does not exist or has a module, or the user has lost a grant or their login. */
const FINAL_CODES = ['42704', '42809', '42501', '28000', '28P01'];

/** Unwinds the transaction of a handler that returned false. */
const REFUSAL = new Error('the handler returned false');

export interface SubscriptionSettings extends SubscribeOptions {
  readonly name: string;
  readonly handler: EventHandler;
  /** Opens a connection of the subscription's own, since it waits on the server for events. */
  readonly connect: (signal: AbortSignal) => Promise<Client>;
}

/** Takes a listener's batches one at a time, and connects again for as long as it takes after a failure. */
export class QueueSubscription implements Subscription {
  closed: Promise<void> = Promise.resolve();
  readonly #settings: SubscriptionSettings;
  readonly #closing = new AbortController();
  #client: Client | undefined;

  constructor(settings: SubscriptionSettings) {
    this.#settings = settings;
  }

  /** The first attempt is made only once, so that a wrong name is reported at once. */
  async open(): Promise<void> {
    try {
      const first = await this.#take(0);
      this.closed = this.#run(first).finally(() => this.#client?.close());
    } catch (error) {
      await this.#client?.close();
      throw error;
    }
  }

  async close(): Promise<void> {
    this.#closing.abort();
    await this.closed.catch(() => {});
  }

  /** Ends without waiting for the handler. The batch in hand comes again. */
  async abort(): Promise<void> {
    this.#closing.abort();
    await this.#client?.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #run(first: string | null): Promise<void> {
    const { signal } = this.#closing;
    for (let batch = first, failures = 0; batch !== null || !signal.aborted; ) {
      try {
        if (batch !== null) await this.#handle(batch);
        batch = signal.aborted ? null : await this.#take(TAKE_WAIT_MS);
        failures = 0;
      } catch (error) {
        batch = null;
        if (signal.aborted) return;
        this.#settings.onError?.(error);
        if (error instanceof GriddError && FINAL_CODES.includes(error.code)) throw error;
        await pause(Math.min(FIRST_PAUSE_MS * 2 ** failures++, MAX_PAUSE_MS), signal);
      }
    }
  }

  async #take(waitMs: number): Promise<string | null> {
    const { signal } = this.#closing;
    if (this.#client === undefined || this.#client.isClosed) this.#client = await this.#settings.connect(signal);
    const { rows } = await this.#client.query<{ batch: string | null }>(TAKE, [this.#settings.name, waitMs], {
      signal,
    });
    return rows[0].batch;
  }

  async #handle(batch: string): Promise<void> {
    const { name, handler, onError } = this.#settings;
    const client = this.#client as Client;
    try {
      await client.transaction(async (tx) => {
        if ((await handler(parseBatch(batch), tx)) === false) throw REFUSAL;
        await tx.query(ACKNOWLEDGE, [name]);
      });
    } catch (error) {
      if (error !== REFUSAL && !this.#closing.signal.aborted) onError?.(error);
      const reason = (error instanceof Error ? error.message : String(error)).slice(0, MAX_REASON_CHARACTERS);
      // If this fails too, the server takes the batch back at the next request, or when the connection has ended.
      await client.query(REJECT, [name, reason]).catch(() => {});
    }
  }
}
