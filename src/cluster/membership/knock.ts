// Trying other members' doors while this one is not in the cluster, and so cannot be let in.
import { SqlError } from '../../sql/sql-error.js';
import { dialLink } from '../links/dial-link.js';
import { LinkRefused } from '../links/link.js';
import type { MemberContext } from '../member-context.js';
import { type LiveMember, parseRecord } from './records.js';

const KNOCK_TIMEOUT_MS = 1000;
const MAX_KNOCKS_AT_START = 3;

/** Null if the member answered, and would link to this one if it were in the cluster; otherwise the failure. */
export function knock({ peers, membership }: MemberContext, target: LiveMember): Promise<Error | null> {
  const expected = { clusterId: membership.clusterId, member: target.number, incarnation: target.incarnation };
  const options = { ...peers.options, silenceMs: KNOCK_TIMEOUT_MS };
  return dialLink({ host: target.host, port: target.linkPort }, expected, options).then(
    (link) => {
      link.close();
      return null;
    },
    (error: Error) => (error instanceof LinkRefused && error.reason === 'member' ? null : error),
  );
}

/** Throws if the members have another secret or version. Joining them would only hold up their writes. */
export async function checkWelcome(context: MemberContext): Promise<void> {
  const { etcd, keys } = context.membership;
  const { entries } = await etcd.range(keys.of('live', ''));
  const members = entries.slice(0, MAX_KNOCKS_AT_START).map((entry) => parseRecord<LiveMember>(entry));
  const failures = await Promise.all(members.map((member) => knock(context, member)));
  const refusal = failures.find((failure) => failure instanceof LinkRefused && failure.reason !== 'cluster');
  if (refusal) throw new SqlError('28000', refusal.message);
}
