import { type Client, connect } from '../../client/index.js';
import { textTableWriter } from '../../formats/choose-format.js';
import { type FileOptions, readFileOptions } from '../../formats/file-options.js';
import { loadTextEncoding } from '../../formats/text/text-encoder.js';
import type { TextRow } from '../../formats/text-table.js';
import { quoteName } from '../../sql/syntax/print.js';
import { connectOptionsOf } from '../address.js';
import { CommandError } from '../command-error.js';
import { printable } from '../sql/output/printable.js';
import { columnsSql, copyOptions, type FileFlags, formatOfName, STANDARD_STREAM, tableSql } from './file-flags.js';
import { type Output, openOutput } from './open-output.js';
import { ProgressBar } from './progress-bar.js';
import { reportFailure, rowsText } from './report-failure.js';

export interface ExportFlags extends FileFlags {
  readonly bom?: boolean;
}

export async function runExport(table: string, file: string, flags: ExportFlags): Promise<void> {
  const format = flags.format ?? formatOfName(file);
  if (format === undefined) throw new CommandError(`cannot tell a format from the name ${file}; give --format`);
  const source = `SELECT ${columnsSql(flags) ?? '*'} FROM ${tableSql(table)}`;
  const output = await openOutput(file);
  let client: Client | undefined;
  try {
    const delimiter = flags.delimiter ?? (format === 'tsv' ? '\t' : undefined);
    const options = readFileOptions(copyOptions(format, flags, { delimiter }), 'to', 'spreadsheet');
    client = await connect(connectOptionsOf(flags));
    // A bar would get among the rows that go to a terminal.
    const showsProgress = ProgressBar.canShow() && !(file === STANDARD_STREAM && process.stdout.isTTY);
    const bar = new ProgressBar(showsProgress ? await countRows(client, source) : undefined, 'rows', showsProgress);
    const mark = flags.bom && !options.encoding?.startsWith('utf-16') ? '\ufeff' : '';
    const rowCount = await writeTable(client, source, { options, mark, output, bar }).finally(() => bar.clear());
    await output.finish();
    if (!output.isStream) console.log(`exported ${rowsText(rowCount)} to ${printable(file)}`);
  } catch (error) {
    reportFailure(error, output.isStream ? '' : `${file} was not written.`);
  } finally {
    output.discard();
    await client?.close();
  }
}

async function countRows(client: Client, source: string): Promise<number> {
  return Number((await client.query(`SELECT count(*) AS n FROM (${source}) AS s`)).rows[0].n);
}

interface Destination {
  readonly options: FileOptions;
  /** What goes before all else. */
  readonly mark: string;
  readonly output: Output;
  readonly bar: ProgressBar;
}

/** The server makes each value text, so that none loses a digit on the way. */
async function writeTable(
  client: Client,
  source: string,
  { options, mark, output, bar }: Destination,
): Promise<number> {
  const { columns } = await client.prepare(source);
  const writer = textTableWriter(
    columns.map(({ name, type }) => ({ name, kind: type })),
    options,
  );
  const encode = await loadTextEncoding(options.encoding);
  const texts = columns.map(({ name }) => `CAST(${quoteName(name)} AS TEXT)`).join(', ');
  await output.write(encode(mark + writer.start()));
  let rowCount = 0;
  const stream = client.stream<TextRow>(`SELECT ${texts} FROM (${source}) AS s`, [], { rowMode: 'array' });
  for await (const { rows } of stream.pages()) {
    await output.write(encode(writer.rows(rows)));
    rowCount += rows.length;
    bar.advance(rows.length);
  }
  return rowCount;
}
