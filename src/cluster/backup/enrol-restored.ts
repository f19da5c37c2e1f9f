// The first start of a folder that was restored from a backup. The first such folder fills an empty etcd.
import { randomUUID } from 'node:crypto';
import { storedObjects } from '../../engine/catalog/catalog-store.js';
import type { EngineServices } from '../../engine/engine-services.js';
import { SqlError } from '../../sql/sql-error.js';
import { encodeCatalog } from '../catalog/catalog-record.js';
import type { EtcdClient, EtcdEntry } from '../etcd/etcd-client.js';
import { checkFormat, type MemberMark, writeMemberMark } from '../membership/member-mark.js';
import {
  CLUSTER_FORMAT,
  type ClusterKeys,
  type ClusterRecord,
  type KnownMember,
  parseRecord,
} from '../membership/records.js';
import type { ClusterImage } from './cluster-image.js';

/** The `folderId` of a member whose restored folder has not started yet. */
const UNCLAIMED = '';

function entriesOf({ catalogs }: EngineServices, keys: ClusterKeys, image: ClusterImage): [string, string | Buffer][] {
  const { catalogVersion: version, nextId, joins, members, placements, identities } = image;
  return [
    [keys.of('catalog'), encodeCatalog({ version, nextId, objects: storedObjects(catalogs.current) })],
    [keys.of('joins'), JSON.stringify(joins)],
    ...members.map(({ number, ...known }): [string, string] => [
      keys.of('known', number),
      JSON.stringify({ ...known, folderId: UNCLAIMED } satisfies KnownMember),
    ]),
    ...Object.entries(placements).map(([id, value]): [string, string] => [keys.of('placement', id), value]),
    ...Object.entries(identities).map(([name, value]): [string, string] => [keys.identities + name, value]),
  ];
}

/** Several members may do this at once, and one may take over from another. No write counts once one has finished. */
async function fill(
  services: EngineServices,
  etcd: EtcdClient,
  keys: ClusterKeys,
  image: ClusterImage,
  entry: EtcdEntry,
): Promise<void> {
  const finished: ClusterRecord = { ...parseRecord<ClusterRecord>(entry), isBeingFilled: undefined };
  for (const [put, value] of [...entriesOf(services, keys, image), [entry.key, JSON.stringify(finished)] as const]) {
    const { succeeded } = await etcd.transact([{ key: entry.key, modRevision: entry.modRevision }], [{ put, value }]);
    if (!succeeded) return;
  }
}

/** Only one folder is ever taken for a member, since a second copy would lack what the first has committed. */
async function claim(etcd: EtcdClient, key: string, folderId: string): Promise<void> {
  for (;;) {
    const entry = await etcd.get(key);
    const known = entry && parseRecord<KnownMember>(entry);
    if (known?.folderId === folderId) return;
    if (entry === null || known?.folderId !== UNCLAIMED) {
      throw new SqlError(
        '55000',
        'the cluster has gone on since the backup that this folder was restored from; start with an empty folder',
      );
    }
    const value = JSON.stringify({ ...known, folderId });
    await etcd.transact([{ key, modRevision: entry.modRevision }], [{ put: key, value }]);
  }
}

/** Gives the folder the mark of an ordinary member of the cluster that its backup starts. */
export async function enrolRestored(
  services: EngineServices,
  etcd: EtcdClient,
  keys: ClusterKeys,
  member: number,
  image: ClusterImage,
): Promise<MemberMark> {
  const key = keys.of('cluster');
  const proposal: ClusterRecord = {
    format: CLUSTER_FORMAT,
    id: randomUUID(),
    backupId: image.backupId,
    isBeingFilled: true,
  };
  const { entries } = await etcd.transact(
    [{ key, createRevision: 0 }],
    [{ put: key, value: JSON.stringify(proposal) }, { get: key }],
    [{ get: key }],
  );
  const cluster = parseRecord<ClusterRecord>(entries[0]);
  checkFormat('etcd', cluster);
  if (cluster.backupId !== image.backupId) {
    throw new SqlError(
      '55000',
      'the folder was restored from a backup, and these locators have a cluster that was not; ' +
        'give it new locators, or another --cluster-name',
    );
  }
  if (cluster.isBeingFilled) await fill(services, etcd, keys, image, entries[0]);
  const { main } = services.disks;
  await claim(etcd, keys.of('known', member), main.mark.serverId);
  const mark: MemberMark = { format: CLUSTER_FORMAT, clusterId: cluster.id, member, isFounding: false };
  await writeMemberMark(main, mark);
  return mark;
}
