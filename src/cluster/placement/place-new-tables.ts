import type { Catalog } from '../../engine/catalog/catalog.js';
import type { Task } from '../../engine/execution/task.js';
import { SqlError } from '../../sql/sql-error.js';
import { notServingIfEtcd } from '../cluster-errors.js';
import type { MemberContext } from '../member-context.js';
import type { Candidate } from './choose-members.js';
import { bucketCountOf, encodeLayout, rulesOf } from './placement.js';
import { candidatesFor, firstLayout } from './plan-layout.js';
import { nameOf } from './route.js';

async function putIfAbsent({ membership, patienceMs }: MemberContext, id: number, value: string): Promise<void> {
  const key = membership.keys.of('placement', id);
  try {
    const { succeeded, revision, entries } = await membership.etcd.transact(
      [{ key, createRevision: 0 }],
      [{ put: key, value }],
      [{ get: key }],
    );
    await membership.reach(succeeded ? revision : entries[0].modRevision, patienceMs);
  } catch (error) {
    throw notServingIfEtcd(error);
  }
}

/** Gives a placement to each table that has none. With `only`, that member gets every bucket, since it has their rows. */
export function* placeNewTables(context: MemberContext, catalog: Catalog, only?: Candidate): Task {
  const { holdings, view } = context;
  for (const table of catalog.storedTables()) {
    const { definition, store } = table;
    const id = holdings.placementIdOf(store);
    if (id !== definition.objectId || view.placements.has(id)) continue;
    const rules = rulesOf(definition);
    const candidates = only === undefined ? candidatesFor(view, rules, id) : [only];
    if (candidates.length === 0) {
      throw new SqlError('55000', `no running member is in the server groups of table ${nameOf(table)}`, {
        hint: 'Start one with --server-groups.',
      });
    }
    yield putIfAbsent(context, id, encodeLayout(firstLayout(view, rules, bucketCountOf(definition), candidates)));
  }
}
