import { SqlError } from '../../sql/sql-error.js';
import { quoteInput } from '../../sql/types/invalid-input.js';
import { typeFamily } from '../../sql/types/type-name.js';
import type { Value } from '../../sql/types/value.js';
import type { ValueContext } from '../../sql/types/value-context.js';
import { CellReader, cellFault } from '../cells/cell-reader.js';
import { columnMatcher } from '../cells/column-matcher.js';
import type { FileOptions } from '../file-options.js';
import { type FileColumn, type FileRow, inColumn, malformed } from '../row-codec.js';
import type { LineConsumer } from '../sampling-reader.js';
import type { Line, Remark } from '../text/line-reader.js';
import { fromJsonMember } from './json-column.js';
import { objectMembers } from './object-members.js';

/** How many unknown keys get a remark. */
const MAX_REMARKED_KEYS = 20;

/** Reads JSON Lines. Keys find their columns as a header's names do, and a column without one gets its default. */
export class JsonRows implements LineConsumer {
  private readonly cells: CellReader;
  private readonly match: (name: string) => number | undefined;
  private readonly unknownKeys = new Set<string>();

  constructor(
    sample: readonly Line[],
    private readonly columns: readonly FileColumn[],
    private readonly options: FileOptions,
    context: ValueContext,
    private readonly remark: Remark,
  ) {
    this.cells = new CellReader(options, 'fraction', context, remark);
    this.match = columnMatcher(columns);
    for (const { text, number } of sample) {
      const members = objectMembers(text.trim());
      for (const [key, json] of members instanceof SqlError ? [] : members) {
        const target = this.match(key);
        if (target !== undefined && json.startsWith('"'))
          this.cells.study(JSON.parse(json).trim(), columns[target].type, number);
      }
    }
  }

  take({ number, text }: Line): FileRow | null {
    const object = text.trim();
    return object === '' ? null : { line: number, source: text, values: this.valuesOf(object, number) };
  }

  end(): void {}

  private valuesOf(object: string, line: number): FileRow['values'] {
    const members = objectMembers(object);
    if (members instanceof SqlError) return members;
    const values = new Array<Value | undefined>(this.columns.length).fill(undefined);
    for (const [key, json] of members) {
      const target = this.match(key);
      if (target === undefined) {
        this.noteUnknown(key, line);
        continue;
      }
      const column = this.columns[target];
      if (values[target] !== undefined)
        return inColumn(malformed('the object has two values for one column'), column.name);
      try {
        values[target] = this.valueOf(json, column, line);
      } catch (error) {
        return cellFault(error, column.name, line);
      }
    }
    if (members.length === 0 || values.some((value) => value !== undefined)) return values;
    return malformed('no key of the object names a column');
  }

  private valueOf(json: string, { type, isIdentity }: FileColumn, line: number): Value | undefined {
    const absent = isIdentity ? undefined : null;
    if (json === 'null') return absent;
    if (type.kind === 'json') return this.cells.readExact(fromJsonMember(json), type);
    if (!json.startsWith('"')) return this.cells.readExact(json, type);
    const text = JSON.parse(json) as string;
    if (text === this.options.nullText) return absent;
    if (typeFamily(type) === 'text') return this.cells.readExact(text, type);
    return text.trim() === '' ? absent : this.cells.read(text.trim(), type, line);
  }

  private noteUnknown(key: string, line: number): void {
    if (this.unknownKeys.size === MAX_REMARKED_KEYS || this.unknownKeys.has(key)) return;
    this.unknownKeys.add(key);
    this.remark(`the table has no column for the key ${quoteInput(key)} (line ${line}), so its values are left out`);
  }
}
