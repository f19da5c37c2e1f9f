import { SqlError } from '../../sql/sql-error.js';
import { readPlainFloat, readPlainInteger } from '../../sql/types/numbers/number-text.js';
import type { SqlType } from '../../sql/types/sql-type.js';
import type { Value } from '../../sql/types/value.js';
import type { ValueContext } from '../../sql/types/value-context.js';
import { parseValue } from '../../sql/types/value-text.js';
import type { CopySyntax } from './copy-syntax.js';

/** The values of a line that has no quote or escape in it. Null if anything is wrong with the line. */
export type PlainLineReader = (text: string) => Value[] | null;

const RUNTIME = { readPlainFloat, readPlainInteger, parseValue };

/** Source that reads a plain number where it stands, without a string of its own. It gives NaN for anything else. */
function numberSource(type: SqlType): string {
  if (type.kind === 'real' || type.kind === 'double') return `readPlainFloat(text, start, end, '${type.kind}')`;
  const isInteger = type.kind === 'smallint' || type.kind === 'integer' || (type.kind === 'bigint' && !type.alias);
  return isInteger ? `readPlainInteger(text, start, end, '${type.kind}')` : 'NaN';
}

/** Most lines of a bulk load are plain, and code that is written for their columns reads them in half the time. */
export function plainLineReader(
  types: readonly SqlType[],
  { delimiter, nullText }: CopySyntax,
  context: ValueContext,
): PlainLineReader {
  const steps = types.map((type, column) => {
    const value = `v${column}`;
    return `for (end = start; end < text.length && text.charCodeAt(end) !== delimiter; ) end++;
      if (end ${column === types.length - 1 ? '<' : '==='} text.length) return null;
      let ${value} = ${/^\d/.test(nullText) ? 'NaN' : numberSource(type)};
      if (${value} !== ${value}) {
        const field = text.slice(start, end);
        ${value} = field === nullText ? null : parseValue(field, types[${column}], context);
      }
      start = end + 1;`;
  });
  const source = `const { ${Object.keys(RUNTIME).join(', ')} } = runtime;
    return (text) => {
      let start = 0, end = 0;
      ${steps.join('\n')}
      return [${types.map((_, column) => `v${column}`).join(', ')}];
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
