import type { EngineServices } from '../engine/engine-services.js';
import type { SqlError } from '../sql/sql-error.js';
import { Peers } from './calls/peers.js';
import { CatalogVersions } from './catalog/catalog-versions.js';
import type { ClusterSettings } from './cluster-settings.js';
import type { LinkOptions } from './links/link.js';
import type { MemberContext } from './member-context.js';
import { Membership, type MembershipListener } from './membership/membership.js';
import { Holdings } from './placement/holdings.js';
import { Signal } from './signal.js';
import { CommitGate } from './transactions/commit-gate.js';
import { OpenTransactions } from './transactions/open-transactions.js';
import { PreparedSet } from './transactions/prepared-set.js';
import { KeyLocks } from './writes/key-locks.js';

/** Beyond a member's timeout: the time for etcd to notice, and for the leader to act. */
const FAILOVER_MS = 2000;

/** Builds a member's shared state. Nothing is opened yet. */
export function assembleMember(
  settings: ClusterSettings,
  services: EngineServices,
  explain: (error: unknown) => SqlError,
  listener: MembershipListener,
): MemberContext {
  const { committer, storage, catalogs, log } = services;
  const changed = new Signal();
  const membership = new Membership(settings, changed, log, listener);
  const silenceMs = settings.timeoutMs + FAILOVER_MS;
  const patienceMs = 2 * silenceMs;
  const linkOptions: LinkOptions = {
    identity: () => ({
      clusterId: membership.clusterId,
      member: membership.number,
      incarnation: membership.incarnation,
    }),
    secret: settings.secret,
    tls: settings.tls,
    clock: committer.clock,
    counters: { sent: 0, received: 0 },
    silenceMs,
  };
  storage.timeline.isShared = true;
  return {
    services,
    clock: committer.clock,
    view: membership.view,
    changed,
    membership,
    peers: new Peers(membership, linkOptions, log),
    holdings: new Holdings(storage, membership),
    versions: new CatalogVersions(catalogs, changed, patienceMs),
    transactions: new OpenTransactions(),
    prepared: new PreparedSet(patienceMs),
    commitGate: new CommitGate(changed),
    keyLocks: new KeyLocks(),
    patienceMs,
    explain,
  };
}
