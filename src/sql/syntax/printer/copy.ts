import type { Copy, CopyOption } from '../tree/copy.js';
import { printer } from './query-printer.js';
import { commas, nameList, printName, quoteName, quoteString, words } from './spelling.js';

export function printCopy({ direction, subject, columns, file, options }: Copy): string {
  const stream = direction === 'from' ? 'STDIN' : 'STDOUT';
  return words(
    'COPY',
    subject.kind === 'query' ? `(${printer.query(subject)})` : printName(subject),
    nameList(columns),
    direction.toUpperCase(),
    file === undefined ? stream : quoteString(file),
    options.length > 0 && `(${commas(options, printOption)})`,
  );
}

function printOption({ name, value, columns = [] }: CopyOption): string {
  return words(quoteName(name), value !== undefined && quoteString(value), nameList(columns));
}
