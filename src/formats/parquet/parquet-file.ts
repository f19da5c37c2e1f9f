import { type AsyncBuffer, type FileMetaData, parquetMetadataAsync, parquetRead } from 'hyparquet';
import type { Int64, Row } from '../../sql/types/value.js';
import { type ParquetColumn, parquetTypeOf } from './parquet-types.js';

const FOOTER_GUESS_BYTES = 64 * 1024;

/** Reads a file that `ParquetEncoder` made, a row group at a time. */
export class ParquetFile {
  private constructor(
    private readonly file: AsyncBuffer,
    private readonly metadata: FileMetaData,
  ) {}

  static async open(file: AsyncBuffer): Promise<ParquetFile> {
    const metadata = await parquetMetadataAsync(file, { initialFetchSize: FOOTER_GUESS_BYTES });
    // The library's own conversions round decimals and timestamps, so it is asked for physical values.
    const schema = metadata.schema.map(({ converted_type, logical_type, ...physical }) => physical);
    return new ParquetFile(file, { ...metadata, schema });
  }

  get groupCount(): number {
    return this.metadata.row_groups.length;
  }

  /** The least and the greatest value of an integer column in a row group. Undefined for other types. */
  integerRange(group: number, { name, type }: ParquetColumn): readonly [Int64, Int64] | undefined {
    if (type.kind !== 'smallint' && type.kind !== 'integer' && type.kind !== 'bigint') return undefined;
    const chunk = this.metadata.row_groups[group].columns.find((each) => each.meta_data?.path_in_schema[0] === name);
    const { min_value: least, max_value: greatest } = chunk?.meta_data?.statistics ?? {};
    return least === undefined || greatest === undefined ? undefined : [least as Int64, greatest as Int64];
  }

  /** A column that the file lacks is NULL. */
  async rows(group: number, columns: readonly ParquetColumn[]): Promise<Row[]> {
    const { file, metadata } = this;
    const stored = new Set(metadata.schema.slice(1).map(({ name }) => name));
    const names = columns.map(({ name }) => name).filter((name) => stored.has(name));
    const readers = columns.map(({ name, type }) => ({ at: names.indexOf(name), read: parquetTypeOf(type).read }));
    let rows: Row[] = [];
    await parquetRead({
      file,
      metadata: {
        ...metadata,
        row_groups: [metadata.row_groups[group]],
        num_rows: metadata.row_groups[group].num_rows,
      },
      columns: names,
      utf8: false,
      onComplete: (found: unknown[][]): void => {
        rows = found.map((row) => readers.map(({ at, read }) => ((row[at] ?? null) === null ? null : read(row[at]))));
      },
    });
    return rows;
  }
}
