import type { Table } from '../catalog/relation.js';
import type { Execution } from '../execution/execution.js';
import type { FragmentCall, FragmentSource } from './fragment.js';

/** What the engine asks of the cluster that it is a member of. */
export interface ClusterHost {
  /** About how many rows the table has on all members together, not counting spare copies. */
  estimateRows(table: Table): number;
  openFragment(execution: Execution, call: FragmentCall): FragmentSource[];
}
