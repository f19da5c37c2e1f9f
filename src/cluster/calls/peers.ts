import type { EngineLog } from '../../engine/engine-log.js';
import { awaited, type Task } from '../../engine/execution/task.js';
import { dialLink } from '../links/dial-link.js';
import { type Link, LinkLost, type LinkOptions, LinkRefused } from '../links/link.js';
import type { Membership } from '../membership/membership.js';
import { ask, type BodyOf, type Method, type ReplyOf } from './methods.js';

interface Peer {
  readonly incarnation: number;
  readonly opened: Promise<Link>;
  link: Link | null;
  /** Fails those who wait for the dialling. */
  abandon(): void;
}

/** The links that this member has dialled, one to each member that it has needed. */
export class Peers {
  private readonly peers = new Map<number, Peer>();
  /** By member, the incarnation that was last dialled, whether or not it answered. */
  readonly dialled = new Map<number, number>();
  private lastRefusal = '';

  constructor(
    private readonly membership: Membership,
    readonly options: LinkOptions,
    private readonly log: EngineLog,
  ) {}

  /** Null if it would have to be dialled. */
  openLink(member: number): Link | null {
    const link = this.peers.get(member)?.link;
    return link?.isOpen ? link : null;
  }

  /** Rejects with `LinkLost`. */
  connect(member: number): Promise<Link> {
    const peer = this.peers.get(member);
    return peer !== undefined && peer.link?.isOpen !== false ? peer.opened : this.dial(member);
  }

  *linkTo(member: number): Task<Link> {
    return this.openLink(member) ?? (yield* awaited(this.connect(member)));
  }

  async ask<M extends Method>(member: number, method: M, body: BodyOf<M>): Promise<ReplyOf<M>> {
    return ask(this.openLink(member) ?? (await this.connect(member)), method, body);
  }

  /** Closes the links to incarnations that have ended, or all of them. */
  prune(closesAll: boolean): void {
    for (const [member, peer] of this.peers) {
      if (!closesAll && !this.membership.view.hasEnded(member, peer.incarnation)) continue;
      this.peers.delete(member);
      peer.abandon();
      peer.link?.close();
    }
  }

  private dial(member: number): Promise<Link> {
    const { view, clusterId, incarnation: own, isClosed } = this.membership;
    const target = view.live.get(member);
    const lost = (reason: string): LinkLost => new LinkLost(`${view.nameOf(member)} ${reason}`);
    if (target === undefined || own === 0 || isClosed) return Promise.reject(lost('is not in touch'));
    const { incarnation, host, linkPort: port } = target;
    this.dialled.set(member, incarnation);
    let abandon = (): void => {};
    const opened = new Promise<Link>((resolve, reject) => {
      abandon = () => reject(lost('has left the cluster'));
      dialLink({ host, port }, { clusterId, member, incarnation }, this.options).then(
        (link) => {
          if (this.peers.get(member) !== peer) return link.close();
          peer.link = link;
          resolve(link);
        },
        (error: Error) => {
          if (this.peers.get(member) === peer) this.peers.delete(member);
          if (error instanceof LinkRefused && error.reason !== 'member' && error.message !== this.lastRefusal) {
            this.lastRefusal = error.message;
            this.log.error({ member: view.nameOf(member) }, `cannot link to a member: ${error.message}`);
          }
          reject(lost(`cannot be reached: ${error.message}`));
        },
      );
    });
    const peer: Peer = { incarnation, opened, link: null, abandon };
    this.peers.set(member, peer);
    return opened;
  }
}
