import type { ClientAddress } from '../../engine/cluster/cluster-host.js';
import type { ClusterView } from '../../engine/session/cluster-view.js';
import type { MemberAddress, MemberMap, RouteBody } from '../../protocol/replies.js';

const addressOf = ({ host, port }: ClientAddress): MemberAddress => ({ host, port });

export function memberMap({ host }: ClusterView): MemberMap {
  return { version: host.mapVersion, members: host.addresses().map(addressOf), own: addressOf(host.address) };
}

/** The answer to ROUTE. */
export function routeBody(cluster: ClusterView, sql: string | null): RouteBody {
  const map = memberMap(cluster);
  if (sql === null) return { map, onlyReads: false };
  const { onlyReads, key, parameterNames } = cluster.routeOf(sql);
  if (key === undefined) return { map, onlyReads };
  const places = new Map(map.members.map(({ host, port }, at) => [`${port} ${host}`, at]));
  const owners = cluster.host
    .bucketOwners(key.table)
    .owners.map((owner) => (owner && places.get(`${owner.port} ${owner.host}`)) ?? null);
  const parameters = key.parameters.map((index) => ({ index, name: parameterNames[index] }));
  return { map, onlyReads, key: { ...key.rule, parameters, owners } };
}
