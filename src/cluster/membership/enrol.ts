// A data folder's first steps in a cluster: founding it, or getting a number in it.
import { randomUUID } from 'node:crypto';
import { DEFAULT_SCHEMA } from '../../engine/catalog/catalog.js';
import { storedObjects } from '../../engine/catalog/catalog-store.js';
import type { EngineServices } from '../../engine/engine-services.js';
import { SqlError } from '../../sql/sql-error.js';
import { enrolRestored } from '../backup/enrol-restored.js';
import { encodeCatalog } from '../catalog/catalog-record.js';
import type { ClusterSettings } from '../cluster-settings.js';
import type { EtcdClient } from '../etcd/etcd-client.js';
import { checkFormat, type MemberMark, readMemberMark, writeMemberMark } from './member-mark.js';
import {
  CLUSTER_FORMAT,
  type ClusterKeys,
  type ClusterRecord,
  type JoinCounts,
  type KnownMember,
  parseRecord,
} from './records.js';

export interface Enrolment extends MemberMark {
  readonly member: number;
  readonly isReturning: boolean;
}

function refused(message: string): SqlError {
  return new SqlError('55000', message);
}

async function findCluster(services: EngineServices, etcd: EtcdClient, keys: ClusterKeys): Promise<MemberMark> {
  const { main } = services.disks;
  const objects = storedObjects(services.catalogs.current);
  const isEmpty = [...objects.values()].every(({ definition }) => definition === DEFAULT_SCHEMA);
  let mark = readMemberMark(main);
  if (mark?.restored !== undefined) return enrolRestored(services, etcd, keys, mark.member as number, mark.restored);
  let entry = await etcd.get(keys.of('cluster'));
  if (entry === null) {
    if (mark?.isFounding === false) {
      throw refused(
        'the folder belongs to a cluster that these locators know nothing of; check --locators and --cluster-name, ' +
          'or restore a backup if their data is lost',
      );
    }
    mark ??= { format: CLUSTER_FORMAT, clusterId: randomUUID(), member: null, isFounding: true };
    await writeMemberMark(main, mark);
    const record: ClusterRecord = { format: CLUSTER_FORMAT, id: mark.clusterId };
    const { succeeded, entries } = await etcd.transact(
      [{ key: keys.of('cluster'), createRevision: 0 }],
      [
        { put: keys.of('cluster'), value: JSON.stringify(record) },
        { put: keys.of('catalog'), value: encodeCatalog({ version: 1, nextId: services.catalogs.nextId, objects }) },
      ],
      [{ get: keys.of('cluster') }],
    );
    if (succeeded) return mark;
    [entry] = entries;
  }
  const cluster = parseRecord<ClusterRecord>(entry);
  checkFormat('etcd', cluster);
  if (cluster.isBeingFilled)
    throw refused('the cluster is being restored from a backup; start a restored folder first');
  if (mark?.clusterId === cluster.id) return mark;
  if (mark?.isFounding === false)
    throw refused('the folder belongs to another cluster than the one that these locators know');
  if (!isEmpty) {
    if (mark !== null) await writeMemberMark(main, null);
    throw refused("the folder has a single server's data, so it can only be the first member of a new cluster");
  }
  return { format: CLUSTER_FORMAT, clusterId: cluster.id, member: null, isFounding: false };
}

/** Gives the folder its member number, or finds the one that it has. */
export async function enrol(
  services: EngineServices,
  settings: ClusterSettings,
  etcd: EtcdClient,
  keys: ClusterKeys,
): Promise<Enrolment> {
  const mark = await findCluster(services, etcd, keys);
  const { main } = services.disks;
  const folderId = main.mark.serverId;
  for (;;) {
    const joins = await etcd.get(keys.of('joins'));
    const { entries } = await etcd.range(keys.of('known', ''));
    const known = entries.map((entry) => ({
      ...parseRecord<KnownMember>(entry),
      number: Number(entry.key.split('/').at(-1)),
    }));
    const own = known.find((each) => each.folderId === folderId);
    if (own === undefined && mark.member !== null) {
      throw refused('the cluster has forgotten the member that this folder was; start with an empty folder');
    }
    const counts: JoinCounts = joins === null ? { member: 0, incarnation: 0 } : parseRecord(joins);
    const member = own?.number ?? counts.member + 1;
    const name = settings.name ?? own?.name ?? `member-${member}`;
    if (known.some((each) => each !== own && each.name.toLowerCase() === name.toLowerCase())) {
      // The number, and so the default name, may have been taken between the two reads.
      if ((await etcd.get(keys.of('joins')))?.modRevision !== joins?.modRevision) continue;
      throw refused(`another member is named "${name}"; if it is gone for good, CALL SYS.FORGET_MEMBER`);
    }
    const record: KnownMember = { name, folderId, groups: settings.serverGroups, host: settings.advertisedHost };
    const { succeeded } = await etcd.transact(
      [{ key: keys.of('joins'), modRevision: joins?.modRevision ?? 0 }],
      [
        { put: keys.of('joins'), value: JSON.stringify({ ...counts, member: Math.max(member, counts.member) }) },
        { put: keys.of('known', member), value: JSON.stringify(record) },
      ],
    );
    if (!succeeded) continue;
    if (mark.member === null) await writeMemberMark(main, { ...mark, member });
    return { ...mark, member, isReturning: own !== undefined };
  }
}
