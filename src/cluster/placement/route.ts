import type { Table } from '../../engine/catalog/relation.js';
import { SqlError } from '../../sql/sql-error.js';
import { reroute } from '../cluster-errors.js';
import type { MemberContext } from '../member-context.js';
import type { Placement } from './placement.js';

const MAX_NAMED_BUCKETS = 8;

export function nameOf({ definition }: Table): string {
  return `"${definition.schema}.${definition.name}"`;
}

export function requirePlacement({ holdings }: MemberContext, table: Table): Placement {
  const placement = holdings.placementOf(table.store);
  if (placement === undefined) throw reroute(`table ${nameOf(table)} has not been placed`);
  return placement;
}

/** For a bucket that has no primary in the view: 55000 if all of its copies are away, or else a reroute. */
export function noPrimary(context: MemberContext, table: Table, bucket: number): SqlError {
  const { view } = context;
  const { buckets } = requirePlacement(context, table);
  const isOffline = (at: number): boolean =>
    ![...buckets[at].copies, ...buckets[at].wanted].some((member) => view.live.has(member));
  if (!isOffline(bucket)) return reroute(`bucket ${bucket} of table ${nameOf(table)} is between primaries`);
  const offline = [...buckets.keys()].filter(isOffline);
  const away = [...new Set(offline.flatMap((at) => buckets[at].copies))].map((member) => view.nameOf(member));
  const { schema, name, distribution } = table.definition;
  const what = distribution.kind === 'replicated' ? 'table' : `bucket ${bucket} of table`;
  const listed = offline.slice(0, MAX_NAMED_BUCKETS).join(', ') + (offline.length > MAX_NAMED_BUCKETS ? ', ...' : '');
  const why = away.length === 0 ? 'no member is in its server groups' : `every copy is away, on ${away.join(', ')}`;
  return new SqlError('55000', `${what} ${nameOf(table)} is offline: ${why}`, {
    schema,
    table: name,
    detail: `${offline.length} of its ${buckets.length} buckets are offline: ${listed}.`,
    hint: 'Start a member that has a copy. If none will return, SYS.FORGET_MEMBER makes its buckets start again empty.',
  });
}

/** The buckets, or all of them, by the number of their primary. */
export function route(context: MemberContext, table: Table, buckets: Iterable<number> | null): Map<number, number[]> {
  const placement = requirePlacement(context, table);
  const byMember = new Map<number, number[]>();
  for (const bucket of buckets ?? placement.buckets.keys()) {
    const [primary] = placement.buckets[bucket].copies;
    const own = byMember.get(primary);
    if (own !== undefined) own.push(bucket);
    else if (context.view.isHolding(placement, primary)) byMember.set(primary, [bucket]);
    else throw noPrimary(context, table, bucket);
  }
  return byMember;
}
