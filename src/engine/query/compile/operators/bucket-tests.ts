// A member holds spare rows beside its own, and a call may be for only some of its buckets.
import { comparatorFor } from '../../../../sql/types/compare.js';
import type { Row, Value } from '../../../../sql/types/value.js';
import type { Table } from '../../../catalog/relation.js';
import type { ExecutionContext } from '../../../execution/execution-context.js';
import type { IndexAccess, TablePlan } from '../../plan/plan.js';
import type { Frame } from '../frame.js';
import { valueSource } from '../scalar-source.js';

export function isReadByBucket({ program }: Frame, { definition }: Table): boolean {
  return program.compilation.cluster !== undefined && definition.distribution.kind === 'partitioned';
}

export function isCoveredSource(frame: Frame, bucket: string): string {
  return `${frame.preloaded('context.buckets')}[${bucket}] === 1`;
}

/** The bucket of a row that is held as an array, and may lack the hidden columns. */
export function rowBucketSource({ program }: Frame, table: Table, row: string): string {
  return `${program.constant(program.compilation.cluster?.rowBuckets(table))}(context, ${row})`;
}

/** Whether it falls to this member to look further for a primary key that it lacks. */
export function mayReadThroughSource(
  frame: Frame,
  plan: TablePlan,
  { index, equal }: IndexAccess,
  key: string,
): string {
  const { program } = frame;
  const { cluster } = program.compilation;
  const { table, columns } = plan.scan;
  if (cluster === undefined || !isReadByBucket(frame, table)) return 'true';
  if (cluster.isBucketedByPrimaryKey(table)) {
    const bucketOfRow = cluster.rowBuckets(table);
    const bucketOf = (context: ExecutionContext, values: Row): number => {
      const row: Row = [];
      for (const [part, { column }] of index.columns.entries()) row[column] = values[part];
      return bucketOfRow(context, row);
    };
    return isCoveredSource(frame, `${program.constant(bucketOf)}(context, ${key})`);
  }
  const presence = cluster.presenceOf(plan);
  if (presence === undefined) return 'true';
  const part = Math.max(
    0,
    equal.findIndex(({ kind }) => kind === 'list'),
  );
  const compare = comparatorFor(columns[index.columns[part].column].type);
  const isAbsent = (found: readonly Value[], sought: Row): boolean =>
    found.every((value) => compare(value, sought[part]) !== 0);
  return `${program.constant(isAbsent)}(${valueSource(frame, presence)}, ${key})`;
}
