import type { ExternalValue } from '../../sql/types/external-value.js';

export interface LoaderContext {
  /** Writes a line to the server's log, marked with the loader's module. The level is `info` unless given. */
  log(message: string, level?: 'info' | 'warn' | 'error'): void;
}

/** Values by column name, or one for each column in order. Null or undefined if there is no such row. */
type LoadedRow = Readonly<Record<string, unknown>> | readonly unknown[] | null | undefined;

/**
 * What a loader module exports by default: an object, or a class whose constructor takes no arguments.
 *
 * @example
 * export default class Squares {
 *   getRow(schema, table, [n]) {
 *     return n < 0 ? null : { n, square: n * n };
 *   }
 * }
 */
export interface RowLoader {
  /** Called first on each new thread, with the last argument of SYS.ATTACH_LOADER. */
  init?(params: string, context: LoaderContext): void | Promise<void>;
  /** `primaryKey` has the key's values in the key's order. Calls for different keys may overlap. */
  getRow(schema: string, table: string, primaryKey: ExternalValue[]): LoadedRow | Promise<LoadedRow>;
  /** Called before the thread ends. */
  close?(): void | Promise<void>;
}
