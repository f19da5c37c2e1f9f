import { keyBuckets } from '../../sql/hashing/key-buckets.js';
import { parseExpression } from '../../sql/syntax/parse.js';
import { type Row, rowOf } from '../../sql/types/value.js';
import { bucketRuleOf, partitionColumns } from '../catalog/bucket-rule.js';
import type { Catalog } from '../catalog/catalog.js';
import type { TableDefinition } from '../catalog/definitions.js';
import type { ExecutionContext } from '../execution/execution-context.js';
import { compileStoredExpression } from './stored-expression.js';

export type BucketFunction = (context: ExecutionContext, row: Row) => number;

/** Which bucket a stored row belongs in; null for a replicated table. */
export function compileBucketFunction(catalog: Catalog, definition: TableDefinition): BucketFunction | null {
  const { distribution, columns } = definition;
  if (distribution.kind === 'replicated') return null;
  const { by } = distribution;
  const bucketOf = keyBuckets(bucketRuleOf(definition, distribution));
  if (by.kind === 'expression') {
    const { evaluate } = compileStoredExpression(catalog, definition, parseExpression(by.sql), 'PARTITION BY');
    return (context, row) => bucketOf([evaluate(context, row)]);
  }
  const key = by.kind === 'rowId' ? [columns.length] : partitionColumns(by);
  const [only] = key;
  if (key.length === 1) return (_, row) => bucketOf(rowOf(row[only]));
  return (_, row) => bucketOf(key.map((column) => row[column]));
}
