import { setTimeout as sleep } from 'node:timers/promises';
import type { ClusterTls } from '../cluster-tls.js';
import { EtcdEndpoint } from './etcd-endpoint.js';
import { EtcdError } from './etcd-error.js';
import { type ChangeListener, EtcdWatch } from './etcd-watch.js';
import {
  conditionJson,
  type EtcdCondition,
  type EtcdEntry,
  type EtcdOperation,
  operationJson,
  prefixRange,
  type RangeJson,
  toBase64,
  toEntry,
} from './gateway-json.js';

export type { EtcdChange } from './etcd-watch.js';
export type { EtcdCondition, EtcdEntry, EtcdOperation };
export { EtcdError };

const READ_TIMEOUT_MS = 2000;
const WRITE_TIMEOUT_MS = 3000;
/** For what must move on quickly from an endpoint that hangs. */
const HASTY_TIMEOUT_MS = 700;
const ELECTION_PATIENCE_MS = 3000;
const ELECTION_POLL_MS = 50;
const PROBE_INTERVAL_MS = 500;
const PAGE_ENTRIES = 1000;

interface CallPolicy {
  /** For each endpoint. */
  readonly timeoutMs: number;
  /** `read` changes nothing, `repeatable` may be done twice, and `once` may not. */
  readonly effect: 'read' | 'repeatable' | 'once';
  /** How long to wait for etcd to elect a leader. */
  readonly patienceMs: number;
}

const READ: CallPolicy = { timeoutMs: READ_TIMEOUT_MS, effect: 'read', patienceMs: ELECTION_PATIENCE_MS };
const WRITE: CallPolicy = { timeoutMs: WRITE_TIMEOUT_MS, effect: 'once', patienceMs: ELECTION_PATIENCE_MS };
const LEASE: CallPolicy = { ...READ, effect: 'repeatable' };

interface TransactionJson {
  readonly header: { readonly revision: string };
  readonly succeeded?: boolean;
  readonly responses?: readonly { readonly response_range?: RangeJson }[];
}

/**
 * A client of etcd 3.4 or later. Reads are linearizable. Every call has a time limit and rejects with `EtcdError`.
 * It keeps to one endpoint until that fails. A write moves on to the next only if it surely had no effect.
 */
export class EtcdClient {
  private readonly endpoints: readonly EtcdEndpoint[];
  private readonly watches = new Set<EtcdWatch>();
  private readonly hastyTimeoutMs: number;
  private current = 0;
  private isClosed = false;

  /** An endpoint is a URL, or `host:port`, which means HTTPS if there is `tls`. */
  constructor(options: { endpoints: readonly string[]; tls?: ClusterTls }) {
    if (options.endpoints.length === 0) throw new EtcdError('no etcd endpoint was given', false);
    this.endpoints = options.endpoints.map((address) => new EtcdEndpoint(address, options.tls));
    // With nowhere else to go, a slow answer is better than none.
    this.hastyTimeoutMs = this.endpoints.length > 1 ? HASTY_TIMEOUT_MS : READ_TIMEOUT_MS;
  }

  async get(key: string): Promise<EtcdEntry | null> {
    const { kvs } = await this.call<RangeJson>('kv/range', { key: toBase64(key) }, READ);
    return kvs?.length ? toEntry(kvs[0]) : null;
  }

  /** Everything under the prefix at one revision, in the order of the keys' bytes. */
  async range(prefix: string): Promise<{ revision: number; entries: EtcdEntry[] }> {
    const entries: EtcdEntry[] = [];
    let request: object = { ...prefixRange(prefix), limit: String(PAGE_ENTRIES) };
    let revision: string | undefined;
    for (;;) {
      const { header, kvs = [], more } = await this.call<RangeJson>('kv/range', request, READ);
      revision ??= header.revision;
      entries.push(...kvs.map(toEntry));
      if (!more) return { revision: Number(revision), entries };
      const next = Buffer.concat([Buffer.from(kvs[kvs.length - 1].key, 'base64'), Buffer.of(0)]);
      request = { ...request, key: toBase64(next), revision };
    }
  }

  /** `entries` are those that the gets found. By default etcd takes 128 items in each list, and 1.5 MiB in all. */
  async transact(
    when: readonly EtcdCondition[],
    then: readonly EtcdOperation[],
    otherwise: readonly EtcdOperation[] = [],
  ): Promise<{ succeeded: boolean; revision: number; entries: EtcdEntry[] }> {
    const body = {
      compare: when.map(conditionJson),
      success: then.map(operationJson),
      failure: otherwise.map(operationJson),
    };
    const isRead = [...then, ...otherwise].every((operation) => 'get' in operation);
    const {
      header,
      succeeded,
      responses = [],
    } = await this.call<TransactionJson>('kv/txn', body, isRead ? READ : WRITE);
    const entries = responses.flatMap((response) => response.response_range?.kvs ?? []).map(toEntry);
    return { succeeded: succeeded === true, revision: Number(header.revision), entries };
  }

  /** etcd may grant longer than was asked: by default, at least two seconds. */
  async grantLease(ttlSeconds: number): Promise<{ id: string; ttlSeconds: number }> {
    const request = { TTL: String(Math.ceil(ttlSeconds)) };
    const { ID, TTL } = await this.call<{ ID: string; TTL: string }>('lease/grant', request, LEASE);
    return { id: ID, ttlSeconds: Number(TTL) };
  }

  /** The seconds that the lease has, counted from some moment after this call began; 0 if it is gone. */
  async keepAlive(id: string): Promise<number> {
    const policy = { ...LEASE, timeoutMs: this.hastyTimeoutMs, patienceMs: 0 };
    const { TTL } = await this.call<{ TTL?: string }>('lease/keepalive', { ID: id }, policy);
    return Math.max(0, Number(TTL ?? 0));
  }

  /** Deletes the lease's keys. A lease that is gone already is no failure. */
  async revokeLease(id: string): Promise<void> {
    await this.call('lease/revoke', { ID: id }, LEASE).catch((error: EtcdError) => {
      if (!error.message.endsWith('lease not found')) throw error;
    });
  }

  /**
   * Gives everything under the prefix (`isReset`), then each revision's changes as one call, in order and with no gap.
   * It resets again if etcd has forgotten what was missed. `onChanges` must not throw.
   */
  watch(prefix: string, onChanges: ChangeListener, probeIntervalMs = PROBE_INTERVAL_MS): { close(): void } {
    const source = {
      probeIntervalMs,
      probeTimeoutMs: this.hastyTimeoutMs,
      range: (name: string) => this.range(name),
      endpoint: () => this.endpoints[this.current],
      avoid: (endpoint: EtcdEndpoint) => this.avoid(endpoint),
    };
    const watch = new EtcdWatch(source, prefix, onChanges);
    const close = (): void => {
      this.watches.delete(watch);
      watch.close();
    };
    this.watches.add(watch);
    if (this.isClosed) close();
    return { close };
  }

  /** Ends the watches, and fails the calls that are under way. */
  close(): void {
    this.isClosed = true;
    for (const watch of this.watches) watch.close();
    this.watches.clear();
    for (const endpoint of this.endpoints) endpoint.close();
  }

  private async call<T>(path: string, body: object, { timeoutMs, effect, patienceMs }: CallPolicy): Promise<T> {
    const deadlineMs = performance.now() + patienceMs;
    let isInDoubt = false;
    for (;;) {
      const failures: EtcdError[] = [];
      for (const endpoint of [...this.endpoints.slice(this.current), ...this.endpoints.slice(0, this.current)]) {
        if (this.isClosed) throw new EtcdError('the etcd client is closed', isInDoubt);
        try {
          return await endpoint.call<T>(path, body, timeoutMs);
        } catch (error) {
          if (!(error instanceof EtcdError)) throw error;
          isInDoubt ||= error.isOutcomeUnknown && effect !== 'read';
          if (error.reason === 'refused') throw new EtcdError(error.message, isInDoubt, 'refused');
          this.avoid(endpoint);
          if (isInDoubt && effect === 'once') throw error;
          failures.push(error);
        }
      }
      if (performance.now() >= deadlineMs || !failures.some(({ reason }) => reason === 'leaderless')) {
        throw new EtcdError(failures.map(({ message }) => message).join('; '), isInDoubt);
      }
      await sleep(ELECTION_POLL_MS);
    }
  }

  private avoid(endpoint: EtcdEndpoint): void {
    if (this.endpoints[this.current] === endpoint) this.current = (this.current + 1) % this.endpoints.length;
  }
}
