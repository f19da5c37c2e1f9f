/** A server that holds a value for each key, and one pipelining connection to it. */
export interface KeyStore {
  readonly name: string;
  readonly pid: number;
  /** Resolves with the driver's own answer, so that no system pays for a second promise. */
  read(key: number): Promise<unknown>;
  /** Takes the value out of what `read` gave. */
  valueIn(answer: unknown): unknown;
  write(key: number, value: string): Promise<unknown>;
  /** Waits for what a run of writes has left it to do in the background. */
  settle?(): Promise<void>;
  stop(): Promise<void>;
}

export interface KeyStoreOptions {
  /** Keys from 0 up to this start with `VALUE_PREFIX` and the key as their value. */
  readonly rows: number;
  /** A write is answered only after its flush. Otherwise nothing goes to disk. */
  readonly isDurable: boolean;
}

export const VALUE_PREFIX = 'synthetic value number ';
