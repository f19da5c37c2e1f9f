import { createReadStream, existsSync, fstatSync, openSync, type Stats, statSync } from 'node:fs';
import { sendCopy } from '../../client/send-copy.js';
import { SocketClient } from '../../client/socket-client.js';
import { openChannel } from '../../client/wire/open-channel.js';
import { rejectRow, rejectsWriter } from '../../formats/rejects.js';
import type { TextRow } from '../../formats/text-table.js';
import { systemErrorText } from '../../server/system-error-text.js';
import { quoteName, quoteString } from '../../sql/syntax/print.js';
import { connectOptionsOf } from '../address.js';
import { CommandError } from '../command-error.js';
import { printable } from '../sql/output/printable.js';
import { columnsSql, copyOptions, type FileFlags, formatOfName, STANDARD_STREAM, tableSql } from './file-flags.js';
import { type Output, openOutput } from './open-output.js';
import { ProgressBar } from './progress-bar.js';
import { reportFailure, rowsText } from './report-failure.js';

export interface ImportFlags extends FileFlags {
  readonly rejects?: string;
  readonly skipLines?: number;
  readonly dateOrder?: string;
  readonly decimalMark?: string;
}

interface Input {
  readonly stats: Stats;
  readonly pieces: AsyncIterable<Uint8Array>;
}

/** The server reads the file. This only sends its bytes, a few pieces at a time, and reports what comes back. */
export async function runImport(table: string, file: string, flags: ImportFlags): Promise<void> {
  const sql = copySql(table, file, flags);
  const input = openInput(file);
  const rejects = flags.rejects === undefined ? undefined : await openRejects(flags.rejects, input);
  const bar = new ProgressBar(input.stats.isFile() ? input.stats.size : undefined, 'bytes');
  let client: SocketClient | undefined;
  try {
    const address = connectOptionsOf(flags);
    const channel = await openChannel(address, [], undefined);
    client = new SocketClient(channel, address);
    const writer = rejectsWriter();
    const badRows: TextRow[] = [];
    let badCount = 0;
    const saveBadRows = async (): Promise<void> => {
      badCount += badRows.length;
      if (badRows.length > 0) await rejects?.write(Buffer.from(writer.rows(badRows.splice(0))));
    };
    async function* pieces(): AsyncIterable<Uint8Array> {
      for await (const piece of input.pieces) {
        yield piece;
        await saveBadRows();
      }
    }
    await rejects?.write(Buffer.from(writer.start()));
    await client.query('BEGIN');
    const rowCount = await sendCopy(channel, sql, pieces(), {
      progress: (sizeBytes) => bar.advance(sizeBytes),
      badRow: (failure) =>
        badRows.push(
          rejectRow(
            { line: failure.recordLine ?? 0, source: failure.record ?? '' },
            { ...failure, column: failure.columnName },
          ),
        ),
      notice({ severity, message }): void {
        bar.clear();
        console.error(`${severity}: ${printable(message)}`);
      },
    });
    await saveBadRows();
    // The rows that were left out are safely listed before the others are kept.
    await rejects?.finish();
    await client.query('COMMIT');
    bar.clear();
    const report = flags.rejects === STANDARD_STREAM ? console.error : console.log;
    report(`imported ${rowsText(rowCount)} into ${printable(table)}`);
    if (badCount > 0) console.error(`rejected ${rowsText(badCount)}; see ${flags.rejects}`);
  } catch (error) {
    bar.clear();
    reportFailure(error, 'Nothing was imported.');
  } finally {
    rejects?.discard();
    await client?.close();
  }
}

function copySql(table: string, file: string, flags: ImportFlags): string {
  const columns = columnsSql(flags);
  const options = copyOptions(flags.format ?? formatOfName(file) ?? 'csv', flags, {
    // An extension says less about the delimiter than the file itself does.
    delimiter: flags.delimiter ?? (flags.format === 'tsv' ? '\t' : undefined),
    skip_lines: flags.skipLines,
    date_order: flags.dateOrder,
    decimal_mark: flags.decimalMark,
    on_error: flags.rejects === undefined ? undefined : 'ignore',
  });
  const list = options.map(({ name, value = '' }) => `${quoteName(name)} ${quoteString(value)}`).join(', ');
  return `COPY ${tableSql(table)} ${columns === undefined ? '' : `(${columns}) `}FROM STDIN (${list})`;
}

function openInput(file: string): Input {
  const isFile = file !== STANDARD_STREAM;
  const failure = (error: unknown): CommandError =>
    new CommandError(`cannot read ${isFile ? file : 'standard input'}: ${systemErrorText(error)}`);
  async function* piecesOf(descriptor: number): AsyncIterable<Uint8Array> {
    try {
      yield* isFile ? createReadStream(file, { fd: descriptor }) : process.stdin;
    } catch (error) {
      throw failure(error);
    }
  }
  try {
    const descriptor = isFile ? openSync(file, 'r') : 0;
    return { stats: fstatSync(descriptor), pieces: piecesOf(descriptor) };
  } catch (error) {
    throw failure(error);
  }
}

function openRejects(path: string, { stats }: Input): Promise<Output> {
  const old = existsSync(path) ? statSync(path) : undefined;
  if (old?.isFile() && old.ino === stats.ino && old.dev === stats.dev) {
    throw new CommandError('the rejects file cannot be the file that is being imported');
  }
  return openOutput(path);
}
