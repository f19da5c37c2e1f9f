import type { ClusterTls } from '../cluster-tls.js';

export interface LinkIdentity {
  readonly clusterId: string;
  readonly member: number;
  readonly incarnation: number;
}

export interface LinkOptions {
  identity(): LinkIdentity;
  /** Without one, links are made on loopback only. */
  readonly secret: string | undefined;
  readonly tls: ClusterTls | undefined;
  /** Every message carries the sender's `last`, which the receiver observes before it handles the message. */
  readonly clock: { readonly last: number; observe(stamp: number): void };
  /** Requests, replies and notices; not pings. */
  readonly counters: { sent: number; received: number };
  /** A link closes after this long without a byte from its peer. It is also the time allowed for dialling. */
  readonly silenceMs: number;
}

/** The link failed. A request that was on it may or may not have been carried out. */
export class LinkLost extends Error {
  override readonly name: string = 'LinkLost';
}

/** The other end was reached, but one of the two would not have the other. */
export class LinkRefused extends LinkLost {
  override readonly name = 'LinkRefused';

  constructor(
    /** Only `member` is expected in a sound cluster, where members come and go. The rest are wrong settings. */
    readonly reason: 'version' | 'secret' | 'cluster' | 'member',
    message: string,
  ) {
    super(message);
  }
}
