/** How a command's text is read: as SQL, as the name of a procedure to call, or as the name of a table to read whole. */
export type CommandType = 'text' | 'storedProcedure' | 'table';

/**
 * - `forwardOnly` holds at most two pages.
 * - `scrollInsensitive` moves freely over the result as it was when the command ran.
 * - `scrollSensitive` moves freely over the same rows, and reads each again by its key on arriving there.
 */
export type ReaderType = 'forwardOnly' | 'scrollInsensitive' | 'scrollSensitive';

/** First values for the properties of a `Command`. */
export interface CommandOptions {
  readonly name?: string;
  readonly type?: CommandType;
  readonly timeoutMs?: number;
  readonly fetchSize?: number;
  readonly readerType?: ReaderType;
  readonly lockForUpdate?: boolean;
}

export interface ExecuteOptions {
  /** Cancels the call on the server, which fails it with 57014 unless it has already finished. */
  readonly signal?: AbortSignal;
}

export interface SetTreeOptions {
  /** With false the tree is handed over as it is, and the caller must not change it afterwards. */
  readonly copy?: boolean;
  /** Keeps the command's parameters, which are otherwise cleared. */
  readonly keepParameters?: boolean;
}
