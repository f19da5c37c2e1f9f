// Named records: what a data file holds beside its tables and indexes.
import { prefixOf } from './key-codec.js';

/** The id under which they are kept. No table or index has it. */
export const RECORDS_ID = 0;

export function recordKey(name: string): Buffer {
  return Buffer.concat([prefixOf(RECORDS_ID), Buffer.from(name)]);
}

/** The counter of the highest commit stamp in a store. */
export const STAMP_KEY = recordKey('stamp');
/** A copy of the store's mark, which ties the data file to its folder. */
export const MARK_RECORD = 'mark';
/** The counter of the last generation of the store's log that the data file has all of. */
export const LOG_RECORD = 'log';
export const LOG_KEY = recordKey(LOG_RECORD);
/** The counter, in each store, of the last commit record whose part it has. */
export const APPLIED_RECORD = 'applied';

/** The default store's counter of how far it knows another store's `APPLIED_RECORD` to have come. */
export function reachedRecord(storeId: number): string {
  return `reached/${storeId}`;
}

/** Present in the default store of a member of a cluster, whose folder holds only a share of the rows. */
export const MEMBER_RECORD = 'member';
