import type { Transaction } from '../../engine/transactions/transaction.js';
import { type ReadPoint, Snapshot } from '../../storage/versions/snapshot.js';
import type { SharedPoint } from './shared-point.js';

/** The snapshot of a statement that this member coordinates, with what its reads on other members need. */
export class StatementSnapshot extends Snapshot {
  constructor(
    point: ReadPoint,
    transaction: Transaction,
    /** Null if the statement's one call chooses the snapshot. */
    readonly shared: SharedPoint | null,
    readonly catalogVersion: number,
  ) {
    super(point, transaction, ++transaction.command);
  }
}
