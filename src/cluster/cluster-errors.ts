import { SqlError } from '../sql/sql-error.js';
import { EtcdError } from './etcd/etcd-error.js';
import { LinkLost } from './links/link.js';

/** No client sees this code. */
const REROUTE = 'XR001';

/** The request met a cluster that was changing, and did nothing. It may be sent again once the view has moved on. */
export function reroute(message: string): SqlError {
  return new SqlError(REROUTE, message);
}

export function isReroute(error: unknown): error is Error {
  return error instanceof LinkLost || (error instanceof SqlError && error.code === REROUTE);
}

export function interrupted(reason: string): SqlError {
  return new SqlError('40001', `the cluster changed during the transaction: ${reason}`, {
    hint: 'Run the transaction again.',
  });
}

/** For a failure that will not be tried again here. */
export function forClient(error: unknown): unknown {
  return isReroute(error) ? interrupted(error.message) : error;
}

export function unknownOutcome(reason: string): SqlError {
  return new SqlError('40003', `it is not known whether the transaction committed: ${reason}`, {
    hint: 'It has all of its effects or none. Read its rows to find out before you run it again.',
  });
}

export function notServing(): SqlError {
  return new SqlError('57P03', 'this member has lost touch with its locators, and is not serving', {
    hint: 'Connect to another member, or try again later.',
  });
}

/** For a client's request that needed etcd. */
export function notServingIfEtcd(error: unknown): unknown {
  return error instanceof EtcdError ? notServing() : error;
}
