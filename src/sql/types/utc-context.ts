import { SqlError } from '../sql-error.js';
import type { ValueContext } from './value-context.js';

/** For callers that have no connection. It has no transaction, so its time is the clock's. */
export const UTC_CONTEXT: ValueContext = {
  timeZone: 'UTC',
  get transactionMicros(): number {
    return Date.now() * 1000;
  },
  user: 'app',
  database: 'gridd',
  currentSchema: 'app',
  setting(name: string): string {
    throw new SqlError('42704', `unrecognized configuration parameter "${name}"`);
  },
};
