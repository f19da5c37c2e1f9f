import type { ResultColumn } from '../../../engine/session/connection.js';
import { typeModifier, typeOid, typeSizeBytes } from '../../../sql/types/type-identifiers.js';
import type { Row } from '../../../sql/types/value.js';
import type { ValueContext } from '../../../sql/types/value-context.js';
import { protocolViolation } from '../wire/field-reader.js';
import { ServerMessage } from '../wire/message-types.js';
import { OutputBuffer } from '../wire/output-buffer.js';
import { type FormatCodes, isBinaryAt } from './format-codes.js';
import { binaryWriter, textWriter, type ValueWriter, writeField } from './value-writers.js';

/** The engine gives the same columns to every run of a cached plan, on any connection, so they serve as the key. */
const lastFormats = new WeakMap<readonly ResultColumn[], RowFormat>();
const scratch = new OutputBuffer();

/** How the rows of one statement are written, worked out once. */
export class RowFormat {
  static of(columns: readonly ResultColumn[], codes: FormatCodes): RowFormat {
    let format = lastFormats.get(columns);
    if (format === undefined || format.codes !== codes) {
      format = new RowFormat(columns, codes);
      lastFormats.set(columns, format);
    }
    return format;
  }

  /** The whole RowDescription message. */
  readonly description: Uint8Array;
  private readonly writers: readonly ValueWriter[];

  private constructor(
    columns: readonly ResultColumn[],
    private readonly codes: FormatCodes,
  ) {
    if (codes.length > 1 && codes.length !== columns.length) {
      throw protocolViolation(
        `bind message has ${codes.length} result formats but query has ${columns.length} columns`,
      );
    }
    this.description = describe(columns, codes);
    this.writers = columns.map(({ type }, index) => (isBinaryAt(codes, index) ? binaryWriter(type) : textWriter(type)));
  }

  writeRow(output: OutputBuffer, row: Row, context: ValueContext): void {
    const { writers } = this;
    output.begin(ServerMessage.dataRow).int16(writers.length);
    for (let index = 0; index < writers.length; index++) writeField(output, writers[index], row[index], context);
    output.finish();
  }
}

function describe(columns: readonly ResultColumn[], codes: FormatCodes): Uint8Array {
  scratch.begin(ServerMessage.rowDescription).int16(columns.length);
  for (const [index, { name, type, origin }] of columns.entries()) {
    scratch
      .string(name)
      .int32(origin?.tableOid ?? 0)
      .int16(origin?.columnNumber ?? 0);
    scratch.int32(typeOid(type)).int16(typeSizeBytes(type)).int32(typeModifier(type));
    scratch.int16(isBinaryAt(codes, index) ? 1 : 0);
  }
  scratch.finish();
  return new Uint8Array(scratch.take());
}
