import { checkArrayLength } from '../types/array-length.js';
import { lowerBoundOf } from '../types/catalog-types.js';
import { commonType } from '../types/common-type.js';
import { comparatorFor, hashKeyFor } from '../types/compare.js';
import { BOOLEAN, INTEGER, type SqlType, TEXT } from '../types/sql-type.js';
import { withoutModifiers } from '../types/type-name.js';
import type { Value } from '../types/value.js';
import type { ValueContext } from '../types/value-context.js';
import { formatValue } from '../types/value-text.js';
import { type Definition, defineWithOptional, type Generic, type Overload, overload } from './overload.js';
import { fallback } from './overload-table.js';
import { joinText } from './strings/concatenation.js';
import { splitText } from './strings/text-search.js';

type Items = readonly Value[];

const TAKES_NULLS = { strict: false };

/** A function of an array. `make` is given the type that its arrays' elements and its lone elements have in common. */
function polymorphic(
  roles: readonly ('array' | 'element' | 'other')[],
  make: (array: SqlType, element: SqlType) => Overload,
): Generic<Overload> {
  return (types) => {
    if (types.length !== roles.length || !types.some((type) => type.kind === 'array')) return undefined;
    const elements = types.filter((_, i) => roles[i] !== 'other').map((t) => (t.kind === 'array' ? t.element : t));
    const common = commonType(elements);
    if (common === undefined) return undefined;
    const element = withoutModifiers(common);
    return fallback(make({ kind: 'array', element }, element))(types);
  };
}

function concatenate(a: Items | null, b: Items | null): Items | null {
  if (a === null || b === null) return a ?? b;
  checkArrayLength(a.length + b.length);
  return [...a, ...b];
}

/** NULL equals NULL here. */
function equalTo(sought: Value, type: SqlType): (item: Value) => boolean {
  const compare = comparatorFor(type);
  return (item) => (item === null || sought === null ? item === sought : compare(item, sought) === 0);
}

function bound(read: (length: number, lowerBound: number) => number): Generic<Overload> {
  return (types) => {
    const call = (items: Items, dimension: number): Value =>
      dimension === 1 && items.length > 0 ? read(items.length, lowerBoundOf(types[0])) : null;
    return polymorphic(['array', 'other'], (array) => overload([array, INTEGER], INTEGER, call))(types);
  };
}

const concatenation = polymorphic(['array', 'array'], (array) =>
  overload([array, array], array, concatenate, TAKES_NULLS),
);

const append = polymorphic(['array', 'element'], (array, element) =>
  overload([array, element], array, (items: Items | null, item: Value) => concatenate(items, [item]), TAKES_NULLS),
);

const prepend = polymorphic(['element', 'array'], (array, element) =>
  overload([element, array], array, (item: Value, items: Items | null) => concatenate([item], items), TAKES_NULLS),
);

const position: Generic<Overload> = (types) =>
  polymorphic(['array', 'element'], (array, element) => {
    const call = (items: Items | null, item: Value): Value => {
      const index = (items ?? []).findIndex(equalTo(item, element));
      return index < 0 ? null : index + lowerBoundOf(types[0]);
    };
    return overload([array, element], INTEGER, call, TAKES_NULLS);
  })(types);

const remove = polymorphic(['array', 'element'], (array, element) => {
  const call = (items: Items | null, item: Value): Value => {
    const isUnwanted = equalTo(item, element);
    return items?.filter((other) => !isUnwanted(other)) ?? null;
  };
  return overload([array, element], array, call, TAKES_NULLS);
});

/** `test` is given both arrays, and a way to ask whether one holds a value. NULL is in no array. */
function setTest(
  test: (a: Items, b: Items, holder: (items: Items) => (item: Value) => boolean) => boolean,
): Generic<Overload> {
  return polymorphic(['array', 'array'], (array, element) => {
    const keyOf = hashKeyFor(element) ?? ((item: Value): Value => item);
    const holder = (items: Items): ((item: Value) => boolean) => {
      const keys = new Set<Value>(items.map((item) => (item === null ? null : keyOf(item))));
      return (item) => item !== null && keys.has(keyOf(item));
    };
    return overload([array, array], BOOLEAN, (a: Items, b: Items) => test(a, b, holder));
  });
}

function toText(textCount: number): Generic<Overload> {
  const texts = Array.from({ length: textCount }, () => TEXT);
  return polymorphic(['array', ...texts.map(() => 'other' as const)], (array, element) => {
    const call = (
      context: ValueContext,
      items: Items | null,
      separator: string | null,
      nullText?: string | null,
    ): Value => {
      if (items === null || separator === null) return null;
      const parts = items.flatMap((item) => (item === null ? (nullText ?? []) : formatValue(item, element, context)));
      return joinText(parts, separator);
    };
    return overload([array, ...texts], TEXT, call, { strict: false, volatility: 'stable', needsContext: true });
  });
}

/** A NULL separator splits into characters. */
function fromText(text: string | null, separator: string | null, nullText?: string | null): Value {
  if (text === null || text === '') return text === null ? null : [];
  const items: Value[] = [];
  for (const field of separator === null ? text : splitText(text, separator)) {
    checkArrayLength(items.push(field === nullText ? null : field));
  }
  return items;
}

export const ARRAY_OPERATORS: readonly Definition[] = [
  ['||', concatenation],
  ['||', append],
  ['||', prepend],
  ['@>', setTest((a, b, holder) => b.every(holder(a)))],
  ['<@', setTest((a, b, holder) => a.every(holder(b)))],
  ['&&', setTest((a, b, holder) => a.some(holder(b)))],
];

export const ARRAY_FUNCTIONS: readonly Definition[] = [
  ['cardinality', polymorphic(['array'], (array) => overload([array], INTEGER, (items: Items) => items.length))],
  ['array_length', bound((length) => length)],
  ['array_upper', bound((length, lowerBound) => lowerBound + length - 1)],
  ['array_lower', bound((_, lowerBound) => lowerBound)],
  ['array_cat', concatenation],
  ['array_append', append],
  ['array_prepend', prepend],
  ['array_position', position],
  ['array_remove', remove],
  ['array_to_string', toText(1)],
  ['array_to_string', toText(2)],
  ...defineWithOptional(
    'string_to_array',
    [TEXT, TEXT, TEXT],
    2,
    { kind: 'array', element: TEXT },
    fromText,
    TAKES_NULLS,
  ),
];
