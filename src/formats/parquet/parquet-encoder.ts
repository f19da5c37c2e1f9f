import type { SchemaElement } from 'hyparquet';
import { ByteWriter, ParquetWriter } from 'hyparquet-writer';
import type { Row } from '../../sql/types/value.js';
import { type ParquetColumn, type ParquetType, parquetTypeOf } from './parquet-types.js';

/** Makes one Parquet file, a row group at a time. The file is what its methods return, in order. */
export class ParquetEncoder {
  private readonly out = new ByteWriter();
  private readonly types: readonly ParquetType[];
  private readonly schema: SchemaElement[];
  private readonly writer: ParquetWriter;

  constructor(private readonly columns: readonly ParquetColumn[]) {
    this.types = columns.map(({ type }) => parquetTypeOf(type));
    this.schema = [
      { name: 'root', num_children: columns.length },
      ...columns.map(
        ({ name }, at): SchemaElement => ({ name, repetition_type: 'OPTIONAL', ...this.types[at].element }),
      ),
    ];
    // The library would stringify JSON that is text already, so only the footer calls it JSON.
    const schema = this.schema.map(
      (element): SchemaElement =>
        element.converted_type === 'JSON' ? { ...element, converted_type: 'UTF8' } : element,
    );
    this.writer = new ParquetWriter({ writer: this.out, schema });
  }

  rowGroup(rows: readonly Row[]): Uint8Array {
    const columnData = this.columns.map(({ name, type }, at) => ({
      name,
      data: rows.map((row) => (row[at] === null ? null : this.types[at].write(row[at]))),
      statistics: type.kind !== 'json',
    }));
    // It returns a promise only for a writer that has `flush`.
    void this.writer.write({ columnData, rowGroupSize: rows.length });
    return this.take();
  }

  footer(): Uint8Array {
    this.writer.schema = this.schema;
    void this.writer.finish();
    return this.take();
  }

  private take(): Uint8Array {
    const bytes = new Uint8Array(this.out.buffer.slice(0, this.out.index));
    this.out.index = 0;
    return bytes;
  }
}
