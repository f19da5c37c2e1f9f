import { fromWords, highWord, lowWord } from '../../sql/types/numbers/int64-words.js';
import { Decimal, type Int64, type Interval } from '../../sql/types/value.js';
import type { CellHeap } from '../memory/cell-heap.js';
import { packDecimal, packInterval, unpackDecimal, unpackInterval } from './column-encoding.js';

/**
 * A fixed number of rows, column after column in one buffer. `RowLayout` knows where each column starts,
 * and writes the code that calls these methods. `at` is an index into `i32`.
 */
export class Chunk {
  readonly u8: Uint8Array;
  readonly i16: Int16Array;
  readonly i32: Int32Array;
  readonly f32: Float32Array;
  readonly f64: Float64Array;

  constructor(
    buffer: ArrayBuffer,
    readonly cells: CellHeap,
  ) {
    this.u8 = new Uint8Array(buffer);
    this.i16 = new Int16Array(buffer);
    this.i32 = new Int32Array(buffer);
    this.f32 = new Float32Array(buffer);
    this.f64 = new Float64Array(buffer);
  }

  int64(at: number): Int64 {
    return fromWords(this.i32[at + 1], this.i32[at]);
  }

  setInt64(at: number, value: Int64): void {
    this.i32[at] = lowWord(value);
    this.i32[at + 1] = highWord(value);
  }

  scaled(at: number, scale: number): Decimal {
    return new Decimal(this.int64(at), scale);
  }

  decimal(at: number): Decimal | null {
    return unpackDecimal(this.cells.text(this.i32[at]));
  }

  setDecimal(at: number, value: Decimal | null): void {
    this.i32[at] = this.cells.storeText(packDecimal(value));
  }

  interval(at: number): Interval | null {
    return unpackInterval(this.cells.text(this.i32[at]));
  }

  setInterval(at: number, value: Interval | null): void {
    this.i32[at] = this.cells.storeText(packInterval(value));
  }
}
