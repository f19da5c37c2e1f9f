import { type Command, InvalidArgumentError, type Option } from 'commander';
import { addressFlags, flag, switchFlag, wholeNumber } from '../flags.js';
import type { ExportFlags } from './run-export.js';
import type { ImportFlags } from './run-import.js';

export function addFileCommands(program: Command): void {
  const importing = program
    .command('import')
    .description('add the rows of a CSV, TSV or JSON Lines file to a table, all or none')
    .argument('<table>', 'a table that exists')
    .argument('<file>', '- is standard input')
    .action(async (table: string, file: string, flags: ImportFlags) =>
      (await import('./run-import.js')).runImport(table, file, flags),
    );
  for (const option of [
    ...sharedFlags('found from the file'),
    flag('--rejects <file>', 'list bad rows in this file, and import the others'),
    flag('--skip-lines <count>', 'lines to pass over at the top').argParser(wholeNumber(0, Number.MAX_SAFE_INTEGER)),
    flag('--date-order <order>', 'how to read 03/04/2020').choices(['dmy', 'mdy', 'ymd']),
    flag('--decimal-mark <mark>', 'how to read 1.234 and 1,234').choices(['point', 'comma']),
  ]) {
    importing.addOption(option);
  }

  const exporting = program
    .command('export')
    .description('write the rows of a table or view to a CSV, TSV or JSON Lines file')
    .argument('<table>', 'a table or view')
    .argument('<file>', '- is standard output')
    .action(async (table: string, file: string, flags: ExportFlags) =>
      (await import('./run-export.js')).runExport(table, file, flags),
    );
  for (const option of [
    ...sharedFlags(),
    switchFlag('--bom', 'begin with a byte-order mark, by which Excel knows UTF-8'),
  ]) {
    exporting.addOption(option);
  }
}

/** `unsaid` is the default of the flags that an import can do without. */
function sharedFlags(unsaid?: string): Option[] {
  const usually = (value: string): string => `(default: ${unsaid ?? value})`;
  return [
    ...addressFlags(),
    flag('--format <format>', "the file's format (default: from its extension, or csv)").choices([
      'csv',
      'tsv',
      'jsonl',
    ]),
    flag('--columns <names>', 'only these columns, with commas between'),
    switchFlag('--header', `whether the first line names the columns ${usually('true')}`),
    flag('--delimiter <character>', `between fields; tab is a tab ${usually('a comma')}`).argParser(character),
    flag('--quote <character>', 'around fields (default: ")').argParser(character),
    flag('--null <text>', 'stands for NULL, as an empty field does'),
    flag('--encoding <name>', `such as windows-1251 ${usually('UTF-8')}`),
  ];
}

function character(text: string): string {
  if (text === 'tab' || text === '\\t') return '\t';
  if (text.length === 1) return text;
  throw new InvalidArgumentError('Give one character.');
}
