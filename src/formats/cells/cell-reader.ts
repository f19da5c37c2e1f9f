import { SqlError } from '../../sql/sql-error.js';
import type { SqlType } from '../../sql/types/sql-type.js';
import { typeFamily } from '../../sql/types/type-name.js';
import type { Value } from '../../sql/types/value.js';
import type { ValueContext } from '../../sql/types/value-context.js';
import { parseValue } from '../../sql/types/value-text.js';
import type { DateOrder, DecimalMark, FileOptions } from '../file-options.js';
import { atLine, inColumn } from '../row-codec.js';
import type { Remark } from '../text/line-reader.js';
import { AmbiguousValue, Convention } from './convention.js';
import { DATE_ORDER, dateReadings } from './date-readings.js';
import { DECIMAL_MARK, numberReadings } from './number-readings.js';

/** What to make of 1.234 in a file that has no other evidence: a fraction, the same with a remark, or a question. */
export type LonePoint = 'fraction' | 'remark' | 'ask';

const WHOLE_NUMBER = /^-?\d+$/;
const POINT_NUMBER = /^-?\d+\.\d+$/;
const ISO_DATE = /^\d{4}-/;
const DOTTED_DATE = /^\d+\. ?\d+\./;
const DAY_NUMBER = /^\d{5}([.,]\d+)?$/;
const MISSING_VALUE = /^(#?n\/?a|null|none|nil|-+|\?)$/i;

/** The error of a cell, as that of its row. An ambiguity is thrown instead, since it is the whole file's. */
export function cellFault(error: unknown, column: string, line: number): SqlError {
  if (error instanceof AmbiguousValue) throw atLine(inColumn(error, column), line);
  return inColumn(error, column);
}

/** Reads the values of one file as people write them, and is the one place that knows their ways with numbers and dates. */
export class CellReader {
  private readonly dateOrder: Convention<DateOrder>;
  private readonly decimalMark: Convention<DecimalMark>;

  constructor(
    options: FileOptions,
    private readonly lonePoint: LonePoint,
    private readonly context: ValueContext,
    remark: Remark,
  ) {
    this.dateOrder = new Convention(DATE_ORDER, options.dateOrder, remark);
    this.decimalMark = new Convention(DECIMAL_MARK, options.decimalMark, remark);
  }

  /** Looks ahead at a value, which may settle how the ones before it are read. */
  study(text: string, type: SqlType, line: number): void {
    const family = typeFamily(type);
    if (family === 'number' && this.decimalMark.choice === undefined && !WHOLE_NUMBER.test(text)) {
      this.decimalMark.learn(numberReadings(text), text, line);
    } else if (family === 'datetime' && this.dateOrder.choice === undefined && !ISO_DATE.test(text)) {
      this.dateOrder.learn(dateReadings(text), text, line);
    }
  }

  read(text: string, type: SqlType, line: number): Value {
    const family = typeFamily(type);
    if (family === 'text') return parseValue(text, type, this.context);
    try {
      if (family === 'number') return this.readExact(this.plainNumber(text, line), type);
      return parseValue(family === 'datetime' ? this.plainDate(text, line) : text, type, this.context);
    } catch (error) {
      const hint = hintFor(text, family === 'datetime');
      throw error instanceof SqlError && hint !== undefined ? new SqlError(error.code, error.message, { hint }) : error;
    }
  }

  /** For text that follows no convention, as a number in JSON. 12.0 is a whole number. */
  readExact(text: string, type: SqlType): Value {
    const isInteger = type.kind === 'integer' || type.kind === 'bigint' || type.kind === 'smallint';
    return parseValue(
      isInteger && text.includes('.') ? text.replace(/^([+-]?\d+)\.0+$/, '$1') : text,
      type,
      this.context,
    );
  }

  private plainNumber(text: string, line: number): string {
    const { decimalMark, lonePoint } = this;
    if (WHOLE_NUMBER.test(text) || (decimalMark.choice === 'point' && POINT_NUMBER.test(text))) return text;
    const readings = numberReadings(text);
    if (readings.size === 0) return text;
    decimalMark.learn(readings, text, line);
    if (decimalMark.choice === undefined && lonePoint !== 'ask' && text.includes('.')) {
      decimalMark.presume('point', text, line, lonePoint === 'remark');
    }
    return decimalMark.choose(readings, text);
  }

  private plainDate(text: string, line: number): string {
    if (ISO_DATE.test(text)) return text;
    const { dateOrder } = this;
    const readings = dateReadings(text);
    if (readings.size === 0) return text;
    dateOrder.learn(readings, text, line);
    // Where dates are written with dots, the day comes first.
    if (dateOrder.choice === undefined && DOTTED_DATE.test(text) && readings.has('dmy')) {
      dateOrder.presume('dmy', text, line, true);
    }
    return dateOrder.choose(readings, text);
  }
}

function hintFor(text: string, isDate: boolean): string | undefined {
  if (MISSING_VALUE.test(text)) return `If it stands for no value, give --null '${text}' (in SQL, the option NULL).`;
  if (!isDate || !DAY_NUMBER.test(text)) return undefined;
  return "It looks like a spreadsheet's count of days. Format the column as dates, and save the file again.";
}
