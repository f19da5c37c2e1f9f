import type { Table } from '../../catalog/relation.js';
import type { Plan } from './plan.js';

/** What the planner needs to know of a cluster in order to cost calls to other members. */
export interface Network {
  /** Whether the coordinator must call a member for the table's rows. */
  isRemote(table: Table): boolean;
  /** Whether members can run the whole plan for one call. */
  isGathered(plan: Plan, isRepeated: boolean): boolean;
  /** Whether the plan needs no call. */
  isLocal(plan: Plan): boolean;
}
