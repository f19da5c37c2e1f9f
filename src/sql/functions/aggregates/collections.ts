import { checkArrayLength } from '../../types/array-length.js';
import { BYTEA, JSON_TYPE, type SqlType, TEXT } from '../../types/sql-type.js';
import { checkBuiltLength } from '../../types/strings/string-length.js';
import { withoutModifiers } from '../../types/type-name.js';
import { UTC_CONTEXT } from '../../types/utc-context.js';
import type { Value } from '../../types/value.js';
import type { ValueContext } from '../../types/value-context.js';
import { toJson, toJsonKey } from '../json-output.js';
import { type Definition, knownType } from '../overload.js';
import { joinBytes } from '../strings/concatenation.js';
import { TextBuilder } from '../strings/text-builder.js';
import type { Accumulator, Aggregate } from './aggregate.js';

/** Skips a NULL value, and takes a NULL separator as empty. */
class TextJoin implements Accumulator {
  private readonly builder = new TextBuilder();
  private isEmpty = true;

  add(value: string | null, separator: string | null): void {
    if (value === null) return;
    if (!this.isEmpty && separator !== null) this.builder.append(separator);
    this.builder.append(value);
    this.isEmpty = false;
  }

  result(): string | null {
    return this.isEmpty ? null : this.builder.build();
  }
}

class BytesJoin implements Accumulator {
  private readonly parts: Uint8Array[] = [];
  private sizeBytes = 0;

  add(value: Uint8Array | null, separator: Uint8Array | null): void {
    if (value === null) return;
    const part = separator === null || this.parts.length === 0 ? value : joinBytes([separator, value]);
    this.sizeBytes += part.length;
    checkBuiltLength(this.sizeBytes);
    checkArrayLength(this.parts.push(part));
  }

  result(): Value {
    return this.parts.length === 0 ? null : joinBytes(this.parts);
  }
}

class ArrayCollector implements Accumulator {
  private readonly items: Value[] = [];

  add(value: Value): void {
    checkArrayLength(this.items.push(value));
  }

  result(): Value {
    return this.items.length === 0 ? null : [...this.items];
  }
}

class JsonCollector implements Accumulator {
  private readonly members = new TextJoin();

  constructor(
    private readonly opener: string,
    private readonly closer: string,
    private readonly write: (first: Value, second: Value) => string,
  ) {}

  add(first: Value, second: Value): void {
    this.members.add(this.write(first, second), ', ');
  }

  result(): Value {
    const members = this.members.result();
    return members === null ? null : this.opener + members + this.closer;
  }
}

function keepingNulls(
  types: readonly SqlType[],
  resultType: SqlType,
  create: (context: ValueContext) => Accumulator,
): Aggregate {
  return { parameterTypes: types, resultType, skipsNulls: false, create: (context) => create(context ?? UTC_CONTEXT) };
}

function arrayAggregate(types: readonly SqlType[]): Aggregate | undefined {
  if (types.length !== 1 || types[0].kind === 'array') return undefined;
  const element = withoutModifiers(knownType(types[0]));
  return keepingNulls([element], { kind: 'array', element }, () => new ArrayCollector());
}

function jsonArrayAggregate(types: readonly SqlType[]): Aggregate | undefined {
  if (types.length !== 1) return undefined;
  const type = knownType(types[0]);
  return keepingNulls([type], JSON_TYPE, (context) => new JsonCollector('[', ']', (v) => toJson(v, type, context)));
}

function jsonObjectAggregate(types: readonly SqlType[]): Aggregate | undefined {
  if (types.length !== 2) return undefined;
  const [keyType, valueType] = types.map(knownType);
  return keepingNulls([keyType, valueType], JSON_TYPE, (context) => {
    const write = (key: Value, value: Value): string =>
      `${toJsonKey(key, keyType, context)} : ${toJson(value, valueType, context)}`;
    return new JsonCollector('{ ', ' }', write);
  });
}

export const COLLECTION_AGGREGATES: readonly Definition<Aggregate>[] = [
  ['string_agg', keepingNulls([TEXT, TEXT], TEXT, () => new TextJoin())],
  ['string_agg', keepingNulls([BYTEA, BYTEA], BYTEA, () => new BytesJoin())],
  ['array_agg', arrayAggregate],
  ['json_agg', jsonArrayAggregate],
  ['json_object_agg', jsonObjectAggregate],
];
