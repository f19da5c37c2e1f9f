import type { Plan } from '../../plan/plan.js';
import type { Consume, Frame } from '../frame.js';

import { produceAggregate } from './aggregation.js';
import { countingSource } from './counting.js';
import { produceGather } from './gather.js';
import { produceFullJoin, produceHashed, produceJoin } from './joins.js';
import { assignmentsSource, produceFilter, produceLimit, produceLock } from './row-by-row.js';
import { produceAppend, produceDistinct, produceRecursion, produceSetOperation } from './set-operations.js';
import { produceSort, produceWindow } from './sorting.js';
import { produceArchiveScan, produceFunction, produceSpool, produceValues, produceWorkTable } from './sources.js';
import { produceTable } from './table-source.js';

function produceNode(frame: Frame, plan: Exclude<Plan, { kind: 'hashed' }>, consume: Consume): string {
  switch (plan.kind) {
    case 'table':
      return produceTable(frame, plan, consume);
    case 'values':
      return produceValues(frame, plan, consume);
    case 'archiveScan':
      return produceArchiveScan(frame, plan, consume);
    case 'function':
      return produceFunction(frame, plan, consume);
    case 'workTable':
      return produceWorkTable(frame, plan, consume);
    case 'spool':
      return produceSpool(frame, plan, consume);
    case 'gather':
      return produceGather(frame, plan, consume);
    case 'filter':
      return produceFilter(frame, plan, consume);
    case 'compute':
      return frame.produce(plan.input, () => assignmentsSource(frame, plan.assignments, consume));
    case 'limit':
      return produceLimit(frame, plan, consume);
    case 'lock':
      return produceLock(frame, plan, consume);
    case 'join':
      return produceJoin(frame, plan, consume);
    case 'fullJoin':
      return produceFullJoin(frame, plan, consume);
    case 'aggregate':
      return produceAggregate(frame, plan, consume);
    case 'sort':
      return produceSort(frame, plan, consume);
    case 'window':
      return produceWindow(frame, plan, consume);
    case 'distinct':
      return produceDistinct(frame, plan, consume);
    case 'append':
      return produceAppend(frame, plan, consume);
    case 'setOperation':
      return produceSetOperation(frame, plan, consume);
    case 'recursion':
      return produceRecursion(frame, plan, consume);
  }
}

/** A block that runs the consumer's statements for each row of the plan, with its columns in variables. */
export function produce(frame: Frame, plan: Plan, consume: Consume): string {
  // A probe counts for itself, since a join also writes it directly.
  if (plan.kind === 'hashed') return `{\n${produceHashed(frame, plan, consume)}\n}`;
  const { loop, row } = countingSource(frame, plan);
  return `{\n${loop}${produceNode(frame, plan, () => row + consume())}\n}`;
}
