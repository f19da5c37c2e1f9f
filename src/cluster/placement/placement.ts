// Where the buckets of a table, and of the tables that are colocated with it, lie.
import type { TableDefinition } from '../../engine/catalog/definitions.js';
import type { EtcdEntry } from '../etcd/etcd-client.js';
import { parseRecord } from '../membership/records.js';

const DEFAULT_RECOVERY_DELAY_MS = 5000;

export interface PlacementRules {
  /** How many copies each bucket should have; null for one on every member of the groups. */
  readonly copyCount: number | null;
  /** Empty for all members. */
  readonly groups: readonly string[];
  /** -1 for never. */
  readonly recoveryDelayMs: number;
  readonly startupRecoveryDelayMs: number;
}

/** Members are named by number. Every commit to a bucket reaches all of its `copies` and all that are `wanted`. */
export interface Bucket {
  /** It rises whenever the primary changes, or the set of members that a commit must reach. */
  readonly epoch: number;
  /** Those that have every committed row, the primary first. If all are away, they stay listed. */
  readonly copies: readonly number[];
  /** What `copies` should become. One that is wanted but no copy is being filled. */
  readonly wanted: readonly number[];
}

export interface Layout {
  readonly rules: PlacementRules;
  /** The incarnation in which each member got its copies. */
  readonly holders: Readonly<Record<number, number>>;
  readonly buckets: readonly Bucket[];
}

export interface Placement extends Layout {
  /** The `objectId` of the table that the others are colocated with. */
  readonly id: number;
  readonly modRevision: number;
}

type StoredLayout = Omit<Layout, 'buckets'> & { readonly buckets: [number, number[], number[]?][] };

export function encodeLayout({ rules, holders, buckets }: Layout): string {
  const stored = buckets.map((bucket) =>
    isSettled(bucket) ? [bucket.epoch, bucket.copies] : [bucket.epoch, bucket.copies, bucket.wanted],
  );
  return JSON.stringify({ rules, holders, buckets: stored });
}

export function decodePlacement(id: number, entry: EtcdEntry): Placement {
  const { rules, holders, buckets } = parseRecord<StoredLayout>(entry);
  return {
    id,
    modRevision: entry.modRevision,
    rules,
    holders,
    buckets: buckets.map(([epoch, copies, wanted = copies]) => ({ epoch, copies, wanted })),
  };
}

export function rulesOf({ distribution, serverGroups: groups }: TableDefinition): PlacementRules {
  if (distribution.kind === 'replicated')
    return { copyCount: null, groups, recoveryDelayMs: 0, startupRecoveryDelayMs: 0 };
  const { redundancy, recoveryDelayMs = DEFAULT_RECOVERY_DELAY_MS, startupRecoveryDelayMs = 0 } = distribution;
  return { copyCount: redundancy + 1, groups, recoveryDelayMs, startupRecoveryDelayMs };
}

export function bucketCountOf({ distribution }: TableDefinition): number {
  return distribution.kind === 'replicated' ? 1 : distribution.buckets;
}

/** Whether its copies are the wanted ones, in the wanted order. */
export function isSettled({ copies, wanted }: Bucket): boolean {
  return copies.length === wanted.length && copies.every((member, at) => member === wanted[at]);
}

export function isFilled({ copies, wanted }: Bucket): boolean {
  return wanted.every((member) => copies.includes(member));
}

/** The members that a commit must reach. */
export function participantsOf(bucket: Bucket): readonly number[] {
  return isFilled(bucket) ? bucket.copies : [...new Set([...bucket.copies, ...bucket.wanted])];
}

/** The bucket with other members. Spares are put in the wanted order, and the epoch rises if it must. */
export function withMembers(
  bucket: Bucket,
  [primary, ...spares]: readonly number[],
  wanted: readonly number[],
): Bucket {
  const place = (member: number): number => (wanted.includes(member) ? wanted.indexOf(member) : wanted.length);
  const copies = primary === undefined ? [] : [primary, ...spares.sort((a, b) => place(a) - place(b))];
  const [before, after] = [participantsOf(bucket), participantsOf({ epoch: 0, copies, wanted })];
  const isSame =
    primary === bucket.copies[0] && before.length === after.length && before.every((each) => after.includes(each));
  return { epoch: bucket.epoch + (isSame ? 0 : 1), copies, wanted };
}
