import { parseExpression } from '../../sql/syntax/parse.js';
import { comparatorFor } from '../../sql/types/compare.js';
import type { SqlType } from '../../sql/types/sql-type.js';
import { UTC_CONTEXT } from '../../sql/types/utc-context.js';
import type { Row, Value } from '../../sql/types/value.js';
import { parseValue } from '../../sql/types/value-text.js';
import { valueHasher } from '../../storage/indexes/value-hash.js';
import type { Catalog } from '../catalog/catalog.js';
import type { TableDefinition } from '../catalog/definitions.js';
import type { ExecutionContext } from '../execution/execution-context.js';
import { compileStoredExpression } from './stored-expression.js';

export type BucketFunction = (context: ExecutionContext, row: Row) => number;

/** Part of the stored format. */
const BUCKET_SEED = 0;

function hashedBuckets(types: readonly SqlType[], first: number, count: number): (key: readonly Value[]) => number {
  const hash = valueHasher(types, BUCKET_SEED);
  return (key) => first + ((hash(key) >>> 0) % count);
}

/** Each range or list has a bucket of its own, while they last. Other values are hashed over the buckets that are left. */
function groupedBuckets(
  column: number,
  type: SqlType,
  groupCount: number,
  buckets: number,
  groupOf: (value: Value) => number,
): BucketFunction {
  const firstFree = groupCount < buckets ? groupCount : 0;
  const other = hashedBuckets([type], firstFree, buckets - firstFree);
  return (_, row) => {
    const group = groupOf(row[column]);
    return group < 0 ? other([row[column]]) : group % buckets;
  };
}

export function parseGroups(groups: readonly (readonly (string | null)[])[], type: SqlType): Value[][] {
  return groups.map((texts) => texts.map((text) => (text === null ? null : parseValue(text, type, UTC_CONTEXT))));
}

/** Which bucket a stored row belongs in; null for a replicated table. */
export function compileBucketFunction(catalog: Catalog, definition: TableDefinition): BucketFunction | null {
  const { distribution, columns } = definition;
  if (distribution.kind === 'replicated') return null;
  const { by, buckets } = distribution;
  switch (by.kind) {
    case 'rowId': {
      const bucketOf = hashedBuckets([{ kind: 'bigint' }], 0, buckets);
      return (_, row) => bucketOf([row[columns.length]]);
    }
    case 'hash': {
      const types = by.columns.map((column) => columns[column].type);
      const bucketOf = hashedBuckets(types, 0, buckets);
      return (_, row) => bucketOf(by.columns.map((column) => row[column]));
    }
    case 'expression': {
      const bucketOf = hashedBuckets([by.type], 0, buckets);
      const { evaluate } = compileStoredExpression(catalog, definition, parseExpression(by.sql), 'PARTITION BY');
      return (context, row) => bucketOf([evaluate(context, row)]);
    }
    case 'range': {
      const { type } = columns[by.column];
      const compare = comparatorFor(type);
      const ranges = parseGroups(by.ranges, type);
      return groupedBuckets(by.column, type, ranges.length, buckets, (value) =>
        value === null
          ? -1
          : ranges.findIndex(
              ([low, high]) =>
                (low === null || compare(value, low) >= 0) && (high === null || compare(value, high) < 0),
            ),
      );
    }
    case 'list': {
      const { type } = columns[by.column];
      const compare = comparatorFor(type);
      const lists = parseGroups(by.lists, type);
      return groupedBuckets(by.column, type, lists.length, buckets, (value) =>
        lists.findIndex((list) =>
          list.some((item) => (item === null || value === null ? item === value : compare(item, value) === 0)),
        ),
      );
    }
  }
}
