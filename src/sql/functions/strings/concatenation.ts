import { findCast } from '../../types/cast.js';
import { commonType } from '../../types/common-type.js';
import { type SqlType, TEXT } from '../../types/sql-type.js';
import { checkBuiltLength } from '../../types/strings/string-length.js';
import { typeFamily, withoutModifiers } from '../../types/type-name.js';
import type { Value } from '../../types/value.js';
import type { ValueContext } from '../../types/value-context.js';
import { type Definition, define, knownType, type Overload, overload } from '../overload.js';

function concatenateText(a: string, b: string): string {
  checkBuiltLength(a.length + b.length);
  return a + b;
}

export function joinText(parts: readonly string[], separator: string): string {
  checkBuiltLength(parts.reduce((length, part) => length + part.length + separator.length, -separator.length));
  return parts.join(separator);
}

export function joinBytes(parts: readonly Uint8Array[]): Uint8Array {
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  checkBuiltLength(length);
  const joined = new Uint8Array(length);
  let offset = 0;
  for (const part of parts) {
    joined.set(part, offset);
    offset += part.length;
  }
  return joined;
}

/** Two fixed-length byte strings make a fixed-length one. Any other mix takes the more general kind. */
function bytesConcatenation(types: readonly SqlType[]): Overload | undefined {
  const common = commonType(types);
  if (types.length !== 2 || common === undefined || typeFamily(common) !== 'bytes') return undefined;
  const [a, b] = types;
  const type = withoutModifiers(common);
  const length = a.kind === 'binary' && b.kind === 'binary' && a.length && b.length && a.length + b.length;
  const result: SqlType = length ? { kind: 'binary', length } : type.kind === 'binary' ? { kind: 'varbinary' } : type;
  return overload([type, type], result, (left: Uint8Array, right: Uint8Array) => joinBytes([left, right]));
}

/** Text joins with any other scalar, which is cast to text. */
function mixedConcatenation(types: readonly SqlType[]): Overload | undefined {
  const known = types.map(knownType);
  const families = known.map(typeFamily);
  if (types.length !== 2 || !families.includes('text') || families.includes('array')) return undefined;
  const [left, right] = known.map((type) => findCast(type, TEXT, 'assignment'));
  if (left === undefined || right === undefined) return undefined;
  const call = (context: ValueContext, a: Value, b: Value): string =>
    concatenateText(left(a, context) as string, right(b, context) as string);
  const readsZone = known.some((type) => type.kind === 'timestamptz');
  return overload(known, TEXT, call, { needsContext: true, volatility: readsZone ? 'stable' : 'immutable' });
}

export const CONCATENATION_OPERATORS: readonly Definition[] = [
  define('||', [TEXT, TEXT], TEXT, concatenateText),
  ['||', bytesConcatenation],
  ['||', mixedConcatenation],
];
