import type { ValueContext } from '../sql/types/value-context.js';
import { copyEncoder } from './copy/copy-encoder.js';
import { CopyReader } from './copy/copy-reader.js';
import type { FileOptions } from './file-options.js';
import type { FileColumn, RowEncoder, RowReader } from './row-codec.js';
import type { Remark } from './text/line-reader.js';

/** For any format but `binary`, which belongs to PostgreSQL's protocol. */
export function rowReader(
  columns: readonly FileColumn[],
  options: FileOptions,
  context: ValueContext,
  _remark: Remark,
): RowReader {
  return new CopyReader(columns, options, context);
}

/** For any format but `binary`. */
export function rowEncoder(columns: readonly FileColumn[], options: FileOptions, context: ValueContext): RowEncoder {
  return copyEncoder(columns, options, context);
}
