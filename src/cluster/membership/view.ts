import type { EtcdChange, EtcdEntry } from '../etcd/etcd-client.js';
import { decodePlacement, type Placement } from '../placement/placement.js';
import {
  type ClusterKeys,
  type JoinCounts,
  type KnownMember,
  type LiveMember,
  type OutcomeRecord,
  parseRecord,
} from './records.js';

export interface ViewChange {
  readonly hasNewMembers: boolean;
  /** The ids of the placements that were added, changed or removed. */
  readonly placements: ReadonlySet<number>;
}

function update<K, V>(map: Map<K, V>, key: K, value: V | null): void {
  if (value === null) map.delete(key);
  else map.set(key, value);
}

/** The cluster as etcd had it at one revision. It may be behind, but its parts always agree with each other. */
export class View {
  readonly known = new Map<number, KnownMember>();
  readonly live = new Map<number, LiveMember>();
  readonly placements = new Map<number, Placement>();
  readonly outcomes = new Map<string, OutcomeRecord>();
  catalog: EtcdEntry | null = null;
  joins: JoinCounts = { member: 0, incarnation: 0 };
  /** The whole cluster is about to stop, so no bucket should move. */
  isStopping = false;
  /** Nothing up to this revision is missing. */
  seenRevision = 0;
  /** The revision of the last change to members or placements. Every other view comes to have seen it. */
  revision = 0;
  /** When a member was last seen to join and to leave, by `performance.now()`. */
  lastJoinMs = Number.NEGATIVE_INFINITY;
  lastReturnMs = Number.NEGATIVE_INFINITY;
  lastDepartureMs = Number.NEGATIVE_INFINITY;

  constructor(private readonly keys: ClusterKeys) {}

  /** The member that repairs placements. It is the one that has been here longest. */
  get leader(): LiveMember | undefined {
    let leader: LiveMember | undefined;
    for (const member of this.live.values()) if (!leader || member.incarnation < leader.incarnation) leader = member;
    return leader;
  }

  nameOf(member: number): string {
    return this.known.get(member)?.name ?? `member-${member}`;
  }

  /** An incarnation that has ended never comes back. One that this view has not heard of has not ended. */
  hasEnded(member: number, incarnation: number): boolean {
    return incarnation <= this.joins.incarnation && this.live.get(member)?.incarnation !== incarnation;
  }

  /** Whether the member is here in the incarnation that the placement gave its copies to. */
  isHolding({ holders }: Pick<Placement, 'holders'>, member: number): boolean {
    const incarnation = this.live.get(member)?.incarnation;
    return incarnation !== undefined && incarnation === holders[member];
  }

  apply(changes: readonly EtcdChange[], revision: number, isReset: boolean): ViewChange {
    const before = new Map(this.live);
    const placements = new Set(isReset ? this.placements.keys() : []);
    if (isReset) {
      for (const map of [this.known, this.live, this.placements, this.outcomes]) map.clear();
      this.isStopping = false;
    }
    let hasNewMembers = isReset;
    for (const { key, entry } of changes) {
      const [kind, id] = key.slice(this.keys.watched.length).split('/');
      this.applyEntry(kind, id, entry);
      if (kind === 'placement') placements.add(Number(id));
      else if (kind === 'live' || kind === 'known' || kind === 'stopping') hasNewMembers = true;
      else continue;
      this.revision = Math.max(this.revision, entry?.modRevision ?? revision);
    }
    this.seenRevision = revision;
    if (hasNewMembers) this.noteComings(before);
    return { hasNewMembers, placements };
  }

  private applyEntry(kind: string, id: string, entry: EtcdEntry | null): void {
    if (kind === 'known') update(this.known, Number(id), entry && parseRecord<KnownMember>(entry));
    else if (kind === 'live') update(this.live, Number(id), entry && parseRecord<LiveMember>(entry));
    else if (kind === 'placement') update(this.placements, Number(id), entry && decodePlacement(Number(id), entry));
    else if (kind === 'outcome') update(this.outcomes, id, entry && parseRecord<OutcomeRecord>(entry));
    else if (kind === 'catalog') this.catalog = entry;
    else if (kind === 'stopping') this.isStopping = entry !== null;
    else if (kind === 'joins' && entry !== null) this.joins = parseRecord(entry);
  }

  private noteComings(before: ReadonlyMap<number, LiveMember>): void {
    const nowMs = performance.now();
    for (const { number, incarnation } of before.values()) {
      if (this.hasEnded(number, incarnation)) this.lastDepartureMs = nowMs;
    }
    for (const { number, incarnation, isReturning } of this.live.values()) {
      if (before.get(number)?.incarnation === incarnation) continue;
      this.lastJoinMs = nowMs;
      if (isReturning) this.lastReturnMs = nowMs;
    }
  }
}
