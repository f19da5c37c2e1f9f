import type { EtcdEndpoint } from './etcd-endpoint.js';
import { type EtcdEntry, type KeyValueJson, prefixRange, type RangeJson, toEntry } from './gateway-json.js';

/** Answers to other calls, such as a lease's renewals, stand in for this many probes in a row. */
const MAX_SKIPPED_PROBES = 9;
const RETRY_DELAY_MS = 100;

export interface EtcdChange {
  readonly key: string;
  /** Null if it was deleted. */
  readonly entry: EtcdEntry | null;
}

export type ChangeListener = (changes: EtcdChange[], revision: number, isReset: boolean) => void;

export interface WatchSource {
  readonly probeIntervalMs: number;
  readonly probeTimeoutMs: number;
  range(prefix: string): Promise<{ revision: number; entries: EtcdEntry[] }>;
  /** The endpoint to use now. */
  endpoint(): EtcdEndpoint;
  avoid(endpoint: EtcdEndpoint): void;
}

interface WatchJson {
  readonly canceled?: boolean;
  readonly events?: readonly { readonly type?: string; readonly kv: KeyValueJson }[];
}

/** Follows a prefix until it is closed, through any failure of etcd. */
export class EtcdWatch {
  /** The last revision that the listener has had, or null if it must be told everything. */
  private revision: number | null = null;
  private isClosed = false;
  private timer: NodeJS.Timeout | undefined;
  private abort: ((why: string) => void) | null = null;

  constructor(
    private readonly source: WatchSource,
    private readonly prefix: string,
    private readonly listener: ChangeListener,
  ) {
    this.start();
  }

  close(): void {
    this.isClosed = true;
    clearTimeout(this.timer);
    this.abort?.('closed');
  }

  private start(): void {
    if (this.isClosed) return;
    if (this.revision !== null) {
      this.follow(this.revision);
      return;
    }
    this.source.range(this.prefix).then(
      ({ revision, entries }) => {
        const changes = entries.map((entry) => ({ key: entry.key, entry }));
        this.deliver(changes, revision, true);
        this.start();
      },
      () => this.startLater(),
    );
  }

  private startLater(): void {
    clearTimeout(this.timer);
    if (!this.isClosed) this.timer = setTimeout(() => this.start(), RETRY_DELAY_MS);
  }

  private follow(revision: number): void {
    const endpoint = this.source.endpoint();
    // From the last revision, not the next: some versions of etcd lose a deletion made at the very revision that
    // they were compacted to, and in this way report the compaction instead.
    const request = { create_request: { ...prefixRange(this.prefix), start_revision: String(revision) } };
    this.abort = endpoint.stream<WatchJson>(
      'watch',
      request,
      (answer) => this.receive(answer),
      () => {
        this.abort = null;
        if (!this.isClosed && this.revision !== null) this.source.avoid(endpoint);
        this.startLater();
      },
    );
    this.probeLater(endpoint);
  }

  private receive({ canceled, events = [] }: WatchJson): void {
    if (canceled) this.reset();
    // etcd never divides a revision between two answers.
    const revisions = new Map<number, EtcdChange[]>();
    for (const { type, kv } of events) {
      const entry = toEntry(kv);
      const changes = revisions.get(entry.modRevision) ?? [];
      revisions.set(entry.modRevision, changes);
      changes.push({ key: entry.key, entry: type === 'DELETE' ? null : entry });
    }
    for (const [revision, changes] of revisions) {
      if (this.revision !== null && revision > this.revision) this.deliver(changes, revision, false);
    }
  }

  /** A quiet watch looks the same as a server that hangs, so the server is asked something that needs a quorum. */
  private probeLater(endpoint: EtcdEndpoint, skippedCount = 0): void {
    const { abort } = this;
    const { answerCount } = endpoint;
    this.timer = setTimeout(() => {
      if (endpoint.answerCount > answerCount && skippedCount < MAX_SKIPPED_PROBES) {
        this.probeLater(endpoint, skippedCount + 1);
        return;
      }
      const known = this.revision ?? 0;
      const question = { key: prefixRange(this.prefix).key, count_only: true };
      endpoint.call<RangeJson>('kv/range', question, this.source.probeTimeoutMs).then(
        ({ header }) => {
          if (this.abort !== abort) return;
          // Time runs backwards in an etcd that was emptied or restored.
          if (Number(header.revision) < known) this.reset();
          else this.probeLater(endpoint);
        },
        () => abort?.('no answer'),
      );
    }, this.source.probeIntervalMs);
  }

  private reset(): void {
    this.revision = null;
    this.abort?.('reset');
  }

  private deliver(changes: EtcdChange[], revision: number, isReset: boolean): void {
    if (this.isClosed) return;
    this.revision = revision;
    this.listener(changes, revision, isReset);
  }
}
