import { literal } from '../../syntax/parser/expressions/made-up-nodes.js';
import type { Expression } from '../../syntax/tree/expression.js';
import type { SqlType } from '../../types/sql-type.js';
import { typeFamily, withoutModifiers } from '../../types/type-name.js';
import { hexOfText } from '../lexer/literal-text.js';
import { asCondition, asNumber, asText, castTo } from './conversions.js';
import type { ExpressionTranslator } from './expression-translator.js';
import { familyOf } from './expression-types.js';
import type { Scope } from './scope.js';

/** The digits of a double that SQLite prints rightly, of the 20 that it writes in a dump. */
const SURE_DIGITS = 17;

export function isZeroDate(node: Expression): boolean {
  return node.kind === 'string' && node.text.startsWith('0000-00-00');
}

/** Translates a value for a column of `type`, with the conversions that the dialects make on storing. */
export function storedValue(
  translator: ExpressionTranslator,
  written: Expression,
  type: SqlType,
  scope: Scope,
): Expression {
  const { dialect, warnings } = translator.context;
  const family = typeFamily(type);
  const { position } = written;
  if (written.kind === 'null' || written.kind === 'default' || written.kind === 'parameter') return written;
  if (written.kind === 'string') {
    if (family === 'datetime' && isZeroDate(written)) {
      warnings.add('the date 0000-00-00 does not exist in gridd, and became NULL');
      return { kind: 'null', position };
    }
    // A dump writes a BIT column as its bytes.
    const isBits = family === 'number' && dialect === 'mysql' && written.text.length === 1 && written.text < ' ';
    if (family !== 'bytes' && !isBits) return written;
    const bytes = literal('string', hexOfText(written.text), position);
    return isBits ? asNumber({ ...bytes, kind: 'bytes' }) : { ...bytes, kind: 'bytes' };
  }
  const digits = written.kind === 'unary' && written.operator === '-' ? written.operand : written;
  if (digits.kind === 'number' && family === 'number' && Number.isFinite(Number(digits.text))) {
    const operand = dialect === 'sqlite' ? { ...digits, text: shortestOfDumpedFloat(digits.text) } : digits;
    return written.kind === 'unary' ? { ...written, operand } : operand;
  }
  return converted(translator.value(written, scope), type);
}

/** As `storedValue`, for what has been translated. */
export function converted(value: Expression, type: SqlType): Expression {
  const [from, to] = [familyOf(value), typeFamily(type)];
  if (to === 'boolean') return asCondition(value);
  if (from === 'bytes' && to === 'number') return asNumber(value);
  if (from === 'bytes' && to !== 'bytes' && to !== 'unknown') return converted(asText(value), type);
  if (from !== 'text' || to === 'text' || to === 'bytes' || to === 'unknown') return value;
  return to === 'number' ? asNumber(value) : castTo(value, withoutModifiers(type));
}

/** A dump has 0.98999999999999999111 for 0.99. Digits that are not those of the nearest double are left alone. */
function shortestOfDumpedFloat(text: string): string {
  const significant = (digits: string): string => digits.replace(/e.*|\./gi, '').replace(/^0+/, '');
  const written = significant(text);
  if (!text.includes('.') || written.length <= SURE_DIGITS || written.length > 20) return text;
  const value = Number(text);
  return significant(value.toPrecision(25)).startsWith(written.slice(0, SURE_DIGITS)) ? String(value) : text;
}
