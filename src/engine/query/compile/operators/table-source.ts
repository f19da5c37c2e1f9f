import type { TablePlan } from '../../plan/plan.js';
import type { Consume, Frame } from '../frame.js';
import { chunkScanSource } from './chunk-scan.js';
import { cursorSource, indexSource, warmerFor } from './index-access.js';
import { coveredRowSource, rowSource } from './table-row.js';

export function produceTable(frame: Frame, plan: TablePlan, consume: Consume): string {
  const { program } = frame;
  const { store } = plan.scan.table;
  const place = {
    slot: program.name('slot'),
    chunk: program.name('chunk'),
    index: program.name('i'),
    cold: program.name('cold'),
    reads: [],
  };
  if (!plan.access && !store.overflows) return chunkScanSource(frame, plan, place, consume);
  const row = coveredRowSource(frame, plan, place, rowSource(frame, plan, place, consume));
  if (plan.access?.isKeyLookup) program.warmer ??= warmerFor(plan, plan.access, place);
  if (plan.access) return indexSource(frame, plan, plan.access, place, row);
  return cursorSource(frame, plan, place, `${program.constant(store)}.scan(context.snapshot)`, row);
}
