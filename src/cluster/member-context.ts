import type { EngineServices } from '../engine/engine-services.js';
import type { HybridClock } from '../engine/transactions/hybrid-clock.js';
import type { SqlError } from '../sql/sql-error.js';
import type { Peers } from './calls/peers.js';
import type { CatalogVersions } from './catalog/catalog-versions.js';
import type { Membership } from './membership/membership.js';
import type { View } from './membership/view.js';
import type { Holdings } from './placement/holdings.js';
import type { Signal } from './signal.js';
import type { CommitGate } from './transactions/commit-gate.js';
import type { OpenTransactions } from './transactions/open-transactions.js';
import type { PreparedSet } from './transactions/prepared-set.js';
import type { KeyLocks } from './writes/key-locks.js';

/** The state that the parts of one member share. */
export interface MemberContext {
  readonly services: EngineServices;
  readonly clock: HybridClock;
  readonly view: View;
  /** Fired when the view, the lease, the catalog's version or a holding changes. */
  readonly changed: Signal;
  readonly membership: Membership;
  readonly peers: Peers;
  readonly holdings: Holdings;
  readonly versions: CatalogVersions;
  readonly transactions: OpenTransactions;
  readonly prepared: PreparedSet;
  readonly commitGate: CommitGate;
  readonly keyLocks: KeyLocks;
  /** How long work waits for a failover, or for this member to rejoin, before it fails. */
  readonly patienceMs: number;
  /** Turns any failure into the error that a client would see. */
  explain(error: unknown): SqlError;
}
