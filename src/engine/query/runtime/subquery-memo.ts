import type { Value } from '../../../sql/types/value.js';
import type { ExecutionContext } from '../../execution/execution-context.js';
import { Reservation, sizeOf } from './reservation.js';

const MAX_MEMO_BYTES = 8 * 1024 * 1024;
const ENTRY_BYTES = 40;

/** The results of a correlated subquery by its one argument. When it is full, later results are not kept. */
export class SubqueryMemo {
  private readonly results = new Map<Value, Value>();
  private readonly memory: Reservation;
  private sizeBytes = 0;

  constructor(context: ExecutionContext) {
    this.memory = new Reservation(context);
  }

  get(argument: Value): Value | undefined {
    return this.results.get(argument);
  }

  keep(argument: Value, result: Value): Value {
    if (this.sizeBytes < MAX_MEMO_BYTES) {
      const entryBytes = ENTRY_BYTES + sizeOf(argument) + sizeOf(result);
      this.memory.add(entryBytes);
      this.sizeBytes += entryBytes;
      this.results.set(argument, result);
    }
    return result;
  }
}
