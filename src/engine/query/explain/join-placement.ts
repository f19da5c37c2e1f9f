import { type Plan, partsOf } from '../plan/plan.js';

function contains(plan: Plan, test: (step: Plan) => boolean): boolean {
  return (
    test(plan) ||
    (plan.kind === 'spool' ? [plan.source.node] : partsOf(plan).inputs).some((input) => contains(input, test))
  );
}

function isPartitionedScan(plan: Plan): boolean {
  const table = plan.kind === 'table' ? plan.scan.table : plan.kind === 'archiveScan' ? plan.table : undefined;
  return table?.definition.distribution.kind === 'partitioned';
}

/** Where a join of a cluster's rows runs. Empty for any other node. */
export function joinPlacement(plan: Plan, isInFragment: boolean): string {
  if (plan.kind !== 'join' && plan.kind !== 'fullJoin') return '';
  const sides = [plan.left, plan.right];
  if (isInFragment) {
    return sides.every((side) => contains(side, isPartitionedScan))
      ? 'colocated'
      : 'on each member, with replicated rows';
  }
  const gatheredSides = sides.filter((side) => contains(side, ({ kind }) => kind === 'gather')).length;
  // MIN and MAX of one table are found apart, and then put side by side.
  if (gatheredSides === 0 || plan.right.kind === 'aggregate') return '';
  return gatheredSides === 2 ? 'not colocated, so at the coordinator' : 'at the coordinator';
}
