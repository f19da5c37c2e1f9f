import type { SqlError } from '../../sql/sql-error.js';
import type { Connection, Peer } from '../session/connection.js';
import type { Transaction } from '../transactions/transaction.js';
import type { Activity } from './activity.js';

/** A connection as the others see it. */
export interface OpenConnection
  extends Pick<Connection, 'id' | 'context' | 'access' | 'checkLogin' | 'transactionStatus' | 'cancel'> {
  readonly activity: Activity;
  readonly applicationName: string;
  /** Absent for the server's own connections, such as a listener's. */
  readonly peer: Peer | undefined;
  /** That of its open block, or of its running statement. */
  readonly transaction: Transaction | null;
  terminate(reason: SqlError): void;
}
