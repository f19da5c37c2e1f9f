import type { EtcdCondition, EtcdOperation } from '../etcd/etcd-client.js';
import type { Membership } from '../membership/membership.js';
import { type OutcomeRecord, parseRecord } from '../membership/records.js';

/**
 * Makes `proposal` the outcome of an attempt unless etcd has one, and returns the one that stands. With `also`, it
 * counts only on those conditions, and with those writes; null means that they did not hold.
 */
export async function decide(
  { etcd, keys }: Membership,
  id: string,
  proposal: OutcomeRecord,
  also?: { readonly when: readonly EtcdCondition[]; readonly writes: readonly EtcdOperation[] },
): Promise<OutcomeRecord | null> {
  const key = keys.of('outcome', id);
  const { succeeded, entries } = await etcd.transact(
    [{ key, createRevision: 0 }, ...(also?.when ?? [])],
    [{ put: key, value: JSON.stringify(proposal) }, ...(also?.writes ?? [])],
    [{ get: key }],
  );
  if (succeeded) return proposal;
  return entries.length === 0 ? null : parseRecord<OutcomeRecord>(entries[0]);
}
