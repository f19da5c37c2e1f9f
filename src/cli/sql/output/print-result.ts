import { once } from 'node:events';
import type { QueryResult, Value } from '../../../client/index.js';
import type { OutputFormat, ResultPrinter } from './output-format.js';
import { printable } from './printable.js';

type Page = QueryResult<Value[]>;

/** Prints a result to standard output as its pages come, and its notices to standard error. */
export async function printResult(format: OutputFormat, pages: AsyncIterable<Page> | Iterable<Page>): Promise<void> {
  let printer: ResultPrinter | undefined;
  for await (const page of pages) {
    for (const { severity, code, message } of page.notices) console.error(`${severity} ${code}: ${printable(message)}`);
    if (page.columns.length === 0) {
      await write(format.completion(page.command, page.rowCount));
    } else {
      printer ??= format.result(page.columns);
      await write(printer.page(page.rows));
    }
  }
  // Not after a failure, so that part of a result cannot pass for the whole.
  if (printer) await write(printer.end());
}

/** CSV and JSON keep control characters for a file or a pipe, but a terminal would obey them. */
async function write(text: string): Promise<void> {
  const shown = process.stdout.isTTY ? text.replace(/[^\n]+/g, printable) : text;
  if (shown !== '' && !process.stdout.write(shown)) await once(process.stdout, 'drain');
}
