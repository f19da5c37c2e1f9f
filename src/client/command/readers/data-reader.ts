import { rowKeys } from '../../../sql/row-keys.js';
import type { Column, Row, Value } from '../../api.js';
import { QueryError } from '../../errors.js';
import { indexOfName } from '../index-of-name.js';
import { asBigInt, asBoolean, asBytes, asNumber, asString } from './field-conversions.js';
import type { RowSource } from './row-source.js';

/** A column's name, or its index from 0. A name matches exactly, or else in any letter case. */
export type Field = string | number;

/**
 * A position in a command's result. Each move tells whether it arrived on a row. A forward-only reader closes itself
 * at the end, and any reader does after a failure or a `for await` loop.
 *
 * @example
 * const reader = await command.executeReader();
 * while (await reader.read()) console.log(reader.getString('name'), reader.get(1));
 */
export class DataReader<R = Row> implements AsyncIterable<R>, Disposable {
  readonly #rows: RowSource;
  readonly #closing: AbortController;
  readonly #keys: string[];
  #position = -1;
  #values: Value[] | undefined;
  #isMoving = false;
  #isExhausted = false;

  constructor(
    readonly columns: readonly Column[],
    rows: RowSource,
    closing: AbortController,
  ) {
    this.#rows = rows;
    this.#closing = closing;
    this.#keys = rowKeys(columns);
    if (closing.signal.aborted) rows.close();
    else closing.signal.addEventListener('abort', () => rows.close());
  }

  /** The index of the current row, from 0. It is -1 before the first row, and the number of rows after the last. */
  get position(): number {
    return this.#position;
  }

  get isClosed(): boolean {
    return this.#closing.signal.aborted;
  }

  /** The current row as a new object, by column name. */
  get row(): R {
    const values = this.#current();
    return Object.fromEntries(this.#keys.map((key, index) => [key, values[index]])) as R;
  }

  /** Moves to the next row. */
  async read(): Promise<boolean> {
    if (this.#isExhausted) return false;
    const hasRow = await this.#move(this.#position + 1, 1);
    if (!hasRow && !this.#rows.count) {
      this.#isExhausted = true;
      this.close();
    }
    return hasRow;
  }

  previous(): Promise<boolean> {
    return this.#scroll(this.#position - 1, -1);
  }

  first(): Promise<boolean> {
    return this.#scroll(0, 1);
  }

  last(): Promise<boolean> {
    return this.#scroll('last', -1);
  }

  /** -1 is before the first row. Unlike the other moves, this one does not pass over a row that has been deleted. */
  async moveTo(position: number): Promise<boolean> {
    if (!Number.isInteger(position)) throw new QueryError({ code: '22023', message: 'a position is a whole number' });
    return this.#scroll(position, 0);
  }

  /** The index of a column. Throws 42703 if there is none. */
  indexOf(field: Field): number {
    const index = typeof field === 'number' ? field : indexOfName(this.#keys, field);
    if (this.#keys[index] !== undefined) return index;
    throw new QueryError({ code: '42703', message: `the result has no column ${JSON.stringify(field)}` });
  }

  get(field: Field): Value {
    return this.#current()[this.indexOf(field)];
  }

  isNull(field: Field): boolean {
    return this.get(field) === null;
  }

  /** The typed getters throw 22004 for NULL, and 42804 for a value that their type cannot hold without loss. */
  getString(field: Field): string {
    return this.#convert(field, 'a string', asString);
  }

  getNumber(field: Field): number {
    return this.#convert(field, 'a number', asNumber);
  }

  getBigInt(field: Field): bigint {
    return this.#convert(field, 'a bigint', asBigInt);
  }

  getBoolean(field: Field): boolean {
    return this.#convert(field, 'a boolean', asBoolean);
  }

  getBytes(field: Field): Uint8Array {
    return this.#convert(field, 'bytes', asBytes);
  }

  /** The rows after the current one. */
  async *[Symbol.asyncIterator](): AsyncGenerator<R> {
    try {
      while (await this.read()) yield this.row;
    } finally {
      this.close();
    }
  }

  /** Frees the result on the server. */
  close(): void {
    this.#closing.abort();
  }

  [Symbol.dispose](): void {
    this.close();
  }

  async #scroll(target: number | 'last', step: number): Promise<boolean> {
    if (this.#rows.count) return this.#move(target, step);
    const hint = "Set the command's readerType to scrollInsensitive or scrollSensitive.";
    throw new QueryError({ code: '55000', message: 'the reader can only move forward', hint });
  }

  /** Goes on by `step` from a row that has been deleted. */
  async #move(target: number | 'last', step: number): Promise<boolean> {
    this.#checkOpen();
    if (this.#isMoving) throw new QueryError({ code: '24000', message: 'the reader is still making its last move' });
    const rows = this.#rows;
    this.#isMoving = true;
    try {
      let index = target === 'last' ? ((await rows.count?.()) ?? 0) - 1 : target;
      let values = index < 0 ? undefined : await rows.rowAt(index);
      while (values === null && step !== 0) {
        index += step;
        values = index < 0 ? undefined : await rows.rowAt(index);
      }
      if (values === undefined && index >= 0) index = (await rows.count?.()) ?? index;
      this.#checkOpen();
      this.#position = Math.max(index, -1);
      this.#values = values ?? undefined;
      return this.#values !== undefined;
    } catch (error) {
      this.close();
      throw error;
    } finally {
      this.#isMoving = false;
    }
  }

  #current(): Value[] {
    this.#checkOpen();
    if (this.#values !== undefined) return this.#values;
    throw new QueryError({ code: '24000', message: 'the reader is not on a row', hint: 'Call read() first.' });
  }

  #convert<T>(field: Field, what: string, convert: (value: Value, column: Column) => T | undefined): T {
    const value = this.get(field);
    const column = this.columns[this.indexOf(field)];
    if (value === null) throw new QueryError({ code: '22004', message: `column "${column.name}" is NULL` });
    const converted = convert(value, column);
    if (converted !== undefined) return converted;
    const message = `the ${column.type} in column "${column.name}" cannot be read as ${what} without loss`;
    throw new QueryError({ code: '42804', message });
  }

  #checkOpen(): void {
    if (this.isClosed) throw new QueryError({ code: '24000', message: 'the reader is closed' });
  }
}
