import { SqlError } from '../../sql/sql-error.js';
import { reroute } from '../cluster-errors.js';
import { type Link, type LinkHandler, LinkLost } from '../links/link.js';
import { LinkListener } from '../links/link-listener.js';
import type { MemberContext } from '../member-context.js';
import { Caller } from './caller.js';
import type { Handlers, Method } from './methods.js';

/** Accepts the links of members that are in the cluster, and hands their requests to the handlers. */
export class Answerer {
  private readonly listener: LinkListener;
  private readonly links = new Set<Link>();

  constructor(
    private readonly context: MemberContext,
    private readonly handlers: Handlers,
  ) {
    this.listener = new LinkListener(context.peers.options, (link) => this.accept(link), context.explain);
  }

  listen(host: string, port: number): Promise<number> {
    return this.listener.listen(host, port);
  }

  /** Closes the links of incarnations that have ended, or all of them. That fences them off. */
  prune(closesAll: boolean): void {
    for (const link of this.links)
      if (closesAll || this.context.view.hasEnded(link.peer.member, link.peer.incarnation)) link.close();
  }

  close(): Promise<void> {
    return this.listener.close();
  }

  private accept(link: Link): LinkHandler | null {
    const { view, membership, explain } = this.context;
    if (membership.incarnation === 0 || view.hasEnded(link.peer.member, link.peer.incarnation)) return null;
    const caller = new Caller(link);
    this.links.add(link);
    link.onClose(() => this.links.delete(link));
    const fail = (error: unknown): never => {
      throw error instanceof LinkLost ? reroute(error.message) : explain(error);
    };
    return (method, body) => {
      if (!Object.hasOwn(this.handlers, method)) throw new SqlError('08P01', `a member was asked to "${method}"`);
      try {
        const result = this.handlers[method as Method](caller, body as never);
        return result instanceof Promise ? result.catch(fail) : result;
      } catch (error) {
        return fail(error);
      }
    };
  }
}
