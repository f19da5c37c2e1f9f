// Which bucket a partitioning key belongs in. It is part of the stored format, and the driver routes by it.
import { comparatorFor } from '../types/compare.js';
import type { SqlType } from '../types/sql-type.js';
import { UTC_CONTEXT } from '../types/utc-context.js';
import type { Value } from '../types/value.js';
import { parseValue } from '../types/value-text.js';
import { valueHasher } from './value-hash.js';

type Groups = readonly (readonly (string | null)[])[];

/** Plain data. Ranges and lists have one type, and hold the text of its values; a null bound is open. */
export interface BucketRule {
  readonly types: readonly SqlType[];
  readonly buckets: number;
  readonly ranges?: Groups;
  readonly lists?: Groups;
}

export type KeyBuckets = (key: readonly Value[]) => number;

const BUCKET_SEED = 0;

function hashedBuckets(types: readonly SqlType[], first: number, count: number): KeyBuckets {
  const hash = valueHasher(types, BUCKET_SEED);
  return (key) => first + ((hash(key) >>> 0) % count);
}

/** Each range or list has a bucket of its own, while they last. Other values are hashed over the buckets that are left. */
function groupedBuckets(
  { types, buckets }: BucketRule,
  groupCount: number,
  groupOf: (value: Value) => number,
): KeyBuckets {
  const firstFree = groupCount < buckets ? groupCount : 0;
  const other = hashedBuckets(types, firstFree, buckets - firstFree);
  return (key) => {
    const group = groupOf(key[0]);
    return group < 0 ? other(key) : group % buckets;
  };
}

function parseGroups(groups: Groups, type: SqlType): Value[][] {
  return groups.map((texts) => texts.map((text) => (text === null ? null : parseValue(text, type, UTC_CONTEXT))));
}

export function keyBuckets(rule: BucketRule): KeyBuckets {
  const written = rule.ranges ?? rule.lists;
  if (written === undefined) return hashedBuckets(rule.types, 0, rule.buckets);
  const [type] = rule.types;
  const compare = comparatorFor(type);
  const groups = parseGroups(written, type);
  const rangeOf = (value: Value): number =>
    value === null
      ? -1
      : groups.findIndex(
          ([low, high]) => (low === null || compare(value, low) >= 0) && (high === null || compare(value, high) < 0),
        );
  const listOf = (value: Value): number =>
    groups.findIndex((list) =>
      list.some((item) => (item === null || value === null ? item === value : compare(item, value) === 0)),
    );
  return groupedBuckets(rule, groups.length, rule.ranges ? rangeOf : listOf);
}
