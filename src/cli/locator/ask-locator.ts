import { EtcdEndpoint } from '../../cluster/etcd/etcd-endpoint.js';
import { toBase64 } from '../../cluster/etcd/gateway-json.js';
import { tlsSettings } from '../../server/tls-settings.js';
import { formatAddress, reachableHost } from '../address.js';
import type { LocatorPlan } from './locator-plan.js';

export interface LocatorState {
  readonly version: string;
  readonly isLeader: boolean;
  readonly sizeBytes: number;
}

interface StatusJson {
  readonly header: { readonly member_id: string };
  readonly version: string;
  readonly leader?: string;
  readonly dbSize?: string;
}

/** Rejects with `EtcdError` unless the locator could serve a member now, which takes a majority of its group. */
export async function askLocator(plan: LocatorPlan, timeoutMs: number): Promise<LocatorState> {
  const pem = plan.tls && tlsSettings(plan.tls);
  const tls = pem && { cert: String(pem.cert), key: String(pem.key), ca: String(pem.ca) };
  // A certificate has the advertised name, but that may not be reachable from here, as behind address translation.
  const host = tls ? plan.host : reachableHost(plan.boundIp);
  const endpoint = new EtcdEndpoint(formatAddress({ host, port: plan.port }), tls);
  try {
    await endpoint.call('kv/range', { key: toBase64('/'), count_only: true }, timeoutMs);
    const { header, version, leader, dbSize } = await endpoint.call<StatusJson>('maintenance/status', {}, timeoutMs);
    return { version, isLeader: leader === header.member_id, sizeBytes: Number(dbSize ?? 0) };
  } finally {
    endpoint.close();
  }
}
