import { type ColumnEncoding, type StoredColumn, scaleOf } from './column-encoding.js';
import { KIND_MASK, PLAIN } from './row-state.js';

const CELL_ENCODINGS: ReadonlySet<ColumnEncoding> = new Set(['text', 'bytes', 'decimalText', 'intervalText']);
const WIDTH_BYTES: Readonly<Record<ColumnEncoding, number>> = {
  boolean: 1,
  uint8: 1,
  int16: 2,
  int32: 4,
  int64: 8,
  float32: 4,
  float64: 8,
  scaledInt64: 8,
  text: 4,
  bytes: 4,
  decimalText: 4,
  intervalText: 4,
};
/** Eight rows keep every column aligned for any view. */
const MIN_SHIFT = 3;
const MAX_SHIFT = 12;

export interface LayoutOptions {
  /** None; the two links of the LRU list; or those and the tick of the row's last use. */
  readonly lruWords: 0 | 2 | 3;
  /** Rows expire, so none can be read without asking. */
  readonly expires: boolean;
  readonly maxChunkBytes: number;
}

/**
 * Where each column lies in a table's chunks, and the JavaScript that reads and writes it there.
 * Slot `s` is row `s & mask` of chunk `s >> shift`. The source holds numbers and the caller's variable
 * names only. `chunk`, `index` and `value` must be plain variables, since they may be repeated.
 */
export class RowLayout {
  readonly rowBytes: number;
  readonly shift: number;
  readonly mask: number;
  readonly rowsPerChunk: number;
  /** These four, and `cellsAt`, are where columns start in `Chunk.i32`. */
  readonly versionAt: number;
  readonly olderAt: number;
  readonly newerAt: number;
  readonly tickAt: number;
  readonly cellsAt: readonly number[];
  /** Each column's start, and below its null bit, in bytes of one row. Cells mark NULL by their reference. */
  private readonly offsets: number[] = [];
  private readonly nullBits: number[] = [];
  private readonly nullByteCount: number;

  constructor(
    readonly columns: readonly StoredColumn[],
    private readonly options: LayoutOptions,
  ) {
    let bitCount = 0;
    for (const { nullable, encoding } of columns) {
      this.nullBits.push(nullable && !CELL_ENCODINGS.has(encoding) ? bitCount++ : -1);
    }
    this.nullByteCount = Math.ceil(bitCount / 8);
    const versionOffset = 1 + this.nullByteCount;
    let offset = versionOffset + 4 * (1 + options.lruWords);
    for (const { encoding } of columns) {
      this.offsets.push(offset);
      offset += WIDTH_BYTES[encoding];
    }
    this.rowBytes = offset;
    this.shift = Math.max(MIN_SHIFT, Math.min(MAX_SHIFT, Math.floor(Math.log2(options.maxChunkBytes / offset))));
    this.rowsPerChunk = 1 << this.shift;
    this.mask = this.rowsPerChunk - 1;
    this.versionAt = (versionOffset * this.rowsPerChunk) / 4;
    this.olderAt = this.versionAt + this.rowsPerChunk;
    this.newerAt = this.olderAt + this.rowsPerChunk;
    this.tickAt = this.newerAt + this.rowsPerChunk;
    this.cellsAt = columns.flatMap(({ encoding }, column) =>
      CELL_ENCODINGS.has(encoding) ? [(this.offsets[column] * this.rowsPerChunk) / 4] : [],
    );
  }

  /** True where every snapshot sees the slot as it stands. For any other slot, ask `TableStore.imageOf`. */
  isPlainSource(chunk: string, index: string): string {
    return this.options.expires ? 'false' : `((${chunk}.u8[${index}] & ${KIND_MASK}) === ${PLAIN})`;
  }

  /** An expression for the column's `Value`. */
  readSource(column: number, chunk: string, index: string): string {
    const value = this.presentSource(column, chunk, index);
    return this.nullBits[column] < 0 ? value : `(${this.isNullSource(column, chunk, index)} ? null : ${value})`;
  }

  isNullSource(column: number, chunk: string, index: string): string {
    if (!this.columns[column].nullable) return 'false';
    const bit = this.nullBits[column];
    if (bit < 0) return `(${this.cellSource(column, chunk, index)} === 0)`;
    return `((${this.nullByteSource(bit >> 3, chunk, index)} & ${1 << (bit & 7)}) !== 0)`;
  }

  /** Where in `Chunk.u8` the bytes start that say which of a column's rows are NULL, and its bit in them; if it has one. */
  nullBitOf(column: number): { readonly start: number; readonly mask: number } | undefined {
    const bit = this.nullBits[column];
    return bit < 0 ? undefined : { start: (1 + (bit >> 3)) * this.rowsPerChunk, mask: 1 << (bit & 7) };
  }

  /** An expression for the value of a column that is known not to be NULL. */
  presentSource(column: number, chunk: string, index: string): string {
    const at = this.position(column, index);
    switch (this.columns[column].encoding) {
      case 'boolean':
        return `(${chunk}.u8[${at}] !== 0)`;
      case 'int64':
        return `${chunk}.int64(${at})`;
      case 'scaledInt64':
        return `${chunk}.scaled(${at}, ${scaleOf(this.columns[column])})`;
      case 'text':
        return `${chunk}.cells.text(${chunk}.i32[${at}])`;
      case 'bytes':
        return `${chunk}.cells.bytes(${chunk}.i32[${at}])`;
      case 'decimalText':
        return `${chunk}.decimal(${at})`;
      case 'intervalText':
        return `${chunk}.interval(${at})`;
      default:
        return `${chunk}.${this.view(column)}[${at}]`;
    }
  }

  /** An expression for the reference in a column that is held in cells. */
  cellSource(column: number, chunk: string, index: string): string {
    return `${chunk}.i32[${this.position(column, index)}]`;
  }

  /** Of `cellsAt`, those of some columns, or all for null. */
  cellsOf(columns: readonly number[] | null): number[] {
    const starts = columns?.map((column) => (this.offsets[column] * this.rowsPerChunk) / 4);
    return this.cellsAt.filter((at) => starts?.includes(at) ?? true);
  }

  /** An integer expression that reads a slot's state and some columns, or for null all that a write touches. */
  touchSource(columns: readonly number[] | null, chunk: string, index: string): string {
    const reads = new Set([`${chunk}.u8[${index}]`]);
    if (columns === null) reads.add(`${chunk}.i32[${this.versionAt} + ${index}]`);
    for (const column of columns ?? this.columns.keys()) {
      const start = this.offsets[column] * this.rowsPerChunk;
      reads.add(`${chunk}.u8[${start} + ${WIDTH_BYTES[this.columns[column].encoding]} * ${index}]`);
      if (this.nullBits[column] >= 0) reads.add(this.nullByteSource(this.nullBits[column] >> 3, chunk, index));
    }
    return [...reads].join(' ^ ');
  }

  /** Statements that store the array `row` in a slot that owns no cells. */
  writeRowSource(chunk: string, index: string, row: string): string {
    const lines = this.mapNullBytes((byte) => `${this.nullByteSource(byte, chunk, index)} = 0;`);
    this.nullBits.forEach((bit, column) => {
      const write = this.writeSource(column, chunk, index, `${row}[${column}]`);
      if (bit < 0) lines.push(write);
      else {
        const mark = `${this.nullByteSource(bit >> 3, chunk, index)} |= ${1 << (bit & 7)};`;
        lines.push(`if (${row}[${column}] === null) ${mark} else ${write}`);
      }
    });
    return lines.join('\n');
  }

  /** Statements that copy a row's values. Cells are not copied, only the references to them. */
  copyRowSource(from: string, fromIndex: string, to: string, toIndex: string): string {
    const lines = this.mapNullBytes(
      (byte) => `${this.nullByteSource(byte, to, toIndex)} = ${this.nullByteSource(byte, from, fromIndex)};`,
    );
    this.columns.forEach(({ encoding }, column) => {
      const view = this.view(column);
      const [target, source] = [this.position(column, toIndex), this.position(column, fromIndex)];
      lines.push(`${to}.${view}[${target}] = ${from}.${view}[${source}];`);
      if (encoding === 'int64' || encoding === 'scaledInt64') {
        lines.push(`${to}.i32[${target} + 1] = ${from}.i32[${source} + 1];`);
      }
    });
    return lines.join('\n');
  }

  private writeSource(column: number, chunk: string, index: string, value: string): string {
    const at = this.position(column, index);
    switch (this.columns[column].encoding) {
      case 'boolean':
        return `${chunk}.u8[${at}] = ${value} ? 1 : 0;`;
      case 'int64':
        return `${chunk}.setInt64(${at}, ${value});`;
      case 'scaledInt64':
        return `${chunk}.setInt64(${at}, ${value}.unscaled);`;
      case 'text':
        return `${chunk}.i32[${at}] = ${chunk}.cells.storeText(${value});`;
      case 'bytes':
        return `${chunk}.i32[${at}] = ${chunk}.cells.storeBytes(${value});`;
      case 'decimalText':
        return `${chunk}.setDecimal(${at}, ${value});`;
      case 'intervalText':
        return `${chunk}.setInterval(${at}, ${value});`;
      default:
        return `${chunk}.${this.view(column)}[${at}] = ${value};`;
    }
  }

  private view(column: number): 'u8' | 'i16' | 'i32' | 'f32' | 'f64' {
    const { encoding } = this.columns[column];
    if (encoding === 'float32') return 'f32';
    if (encoding === 'float64') return 'f64';
    return WIDTH_BYTES[encoding] === 1 ? 'u8' : WIDTH_BYTES[encoding] === 2 ? 'i16' : 'i32';
  }

  /** The index of a row's value in the column's view. With `| 0`, V8 leaves out its check for an overflow. */
  private position(column: number, index: string): string {
    const { encoding } = this.columns[column];
    const start = this.offsets[column] * this.rowsPerChunk;
    if (encoding === 'int64' || encoding === 'scaledInt64') return `(${start / 4} + 2 * ${index} | 0)`;
    return `(${start / WIDTH_BYTES[encoding]} + ${index} | 0)`;
  }

  private nullByteSource(byte: number, chunk: string, index: string): string {
    return `${chunk}.u8[${(1 + byte) * this.rowsPerChunk} + ${index} | 0]`;
  }

  private mapNullBytes(line: (byte: number) => string): string[] {
    return Array.from({ length: this.nullByteCount }, (_, byte) => line(byte));
  }
}
