import { SqlError } from '../../sql/sql-error.js';
import { readPlainFloat } from '../../sql/types/numbers/number-text.js';
import type { SqlType } from '../../sql/types/sql-type.js';
import type { Value } from '../../sql/types/value.js';
import type { ValueContext } from '../../sql/types/value-context.js';
import { parseValue } from '../../sql/types/value-text.js';
import type { CopySyntax } from './copy-syntax.js';

/** The values of a line that has no quote or escape in it. Null if anything is wrong with the line. */
export type PlainLineReader = (text: string) => Value[] | null;

const RUNTIME = { readPlainFloat, parseValue };
const MAX_INTEGERS: Partial<Record<SqlType['kind'], number>> = {
  smallint: 0x7fff,
  integer: 0x7fff_ffff,
  bigint: Number.MAX_SAFE_INTEGER,
};
const TO_DELIMITER = 'while (end < text.length && text.charCodeAt(end) !== delimiter) end++;';

/**
 * Source that moves `end` past a field, and sets `number` if the field is a plain number, which then needs no string of
 * its own. Otherwise that is NaN. An integer is read in the same pass that finds its end.
 */
function fieldSource(type: SqlType, readsNumbers: boolean): string {
  const maxInteger = type.kind === 'bigint' && type.alias ? undefined : MAX_INTEGERS[type.kind];
  if (readsNumbers && maxInteger !== undefined) {
    return `for (number = 0; end < text.length && (digit = text.charCodeAt(end) - 48) >>> 0 < 10; end++) number = number * 10 + digit;
      digitsEnd = end;
      ${TO_DELIMITER}
      if (end === start || end !== digitsEnd || number > ${maxInteger}) number = NaN;`;
  }
  const isFloat = readsNumbers && (type.kind === 'real' || type.kind === 'double');
  return `${TO_DELIMITER} number = ${isFloat ? `readPlainFloat(text, start, end, '${type.kind}')` : 'NaN'};`;
}

/** Most lines of a bulk load are plain, and code that is written for their columns reads them in half the time. */
export function plainLineReader(
  types: readonly SqlType[],
  { delimiter, nullText }: CopySyntax,
  context: ValueContext,
): PlainLineReader {
  const readsNumbers = !/^\d/.test(nullText) && !/\d/.test(delimiter);
  const steps = types.map((type, column) => {
    return `end = start;
      ${fieldSource(type, readsNumbers)}
      if (end ${column === types.length - 1 ? '<' : '==='} text.length) return null;
      if (number === number) values[${column}] = number;
      else {
        const field = text.slice(start, end);
        values[${column}] = field === nullText ? null : parseValue(field, types[${column}], context);
      }
      start = end + 1;`;
  });
  const source = `const { ${Object.keys(RUNTIME).join(', ')} } = runtime;
    return (text, none = null) => {
      let start = 0, end = 0, number = 0, digit = 0, digitsEnd = 0;
      const values = [${types.map(() => 'none').join(', ')}];
      ${steps.join('\n')}
      return values;
    };`;
  const make = new Function('runtime', 'types', 'delimiter', 'nullText', 'context', source);
  const read: PlainLineReader = make(RUNTIME, types, delimiter.charCodeAt(0), nullText, context);
  return (text) => {
    try {
      return read(text);
    } catch (error) {
      if (error instanceof SqlError) return null;
      throw error;
    }
  };
}
