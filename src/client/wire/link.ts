import type { TransactionStatus } from '../../protocol/replies.js';
import type { ConnectionError } from '../errors.js';
import type { CallSink } from './call.js';

/** A client's way to its server: one socket, a series of them, or a pool's loan of either. */
export interface Link extends CallSink {
  readonly serverVersion: string;
  readonly transactionStatus: TransactionStatus;
  /** Why no more calls can be made. */
  readonly failure: ConnectionError | null;
  readonly callsUnderWay: number;
  /** Told once `failure` is set. */
  onFailure: (failure: ConnectionError) => void;
  /** Told when the last call under way has been settled. */
  onIdle: () => void;
  /** Fails the link for good, with 08006. */
  abort(reason: string): void;
  close(): Promise<void>;
}
