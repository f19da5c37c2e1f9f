import { ALL_ROWS, BATCH, EXECUTE, type ParameterSet } from '../../protocol/requests.js';
import type { ConnectOptions } from '../connect-options.js';
import type { Call, CallSink } from '../wire/call.js';
import type { Channel } from '../wire/channel.js';
import { addressKey } from '../wire/servers.js';
import type { Peers } from './peers.js';
import { type Owner, type Route, type Routes, UNKNOWN_ROUTE } from './routes.js';

/** Where a call goes. */
export type Choice =
  | {
      readonly sink: CallSink;
      /** Calls may be under way together only if they have the same lane. */
      readonly lane: object;
      /** It leaves nothing behind on its connection. */
      readonly isKeyed: boolean;
    }
  /** The places of a batch's sets, by where they go. */
  | { readonly groups: ReadonlyMap<CallSink, readonly number[]> };

/** The connection that has the session, and runs all but key operations. */
export interface Home extends CallSink {
  readonly channel: Channel;
}

function setsOf({ request, sql }: Call): readonly ParameterSet[] {
  if (request[0] === BATCH) return sql === undefined ? [] : (request[3] as readonly ParameterSet[]);
  if (request[0] !== EXECUTE || request[4] !== ALL_ROWS) return [];
  return Array.isArray(request[3]) && request[3].length === 0 ? [] : [request[3]];
}

/** Chooses a connection for each call outside a transaction. */
export class Router {
  readonly atHome: Choice;
  /** What was last learnt, which serves its call even if it is stale by then. */
  private learnt: { readonly call: Call; readonly route: Route } | null = null;
  private readonly isOn: boolean;

  constructor(
    private readonly home: Home,
    private readonly routes: Routes,
    private readonly peers: Peers,
    private readonly options: ConnectOptions,
  ) {
    this.atHome = { sink: home, lane: home, isKeyed: false };
    // A member refuses the pages of another origin, and a dialect keeps more in its session than settings.
    this.isOn = (options.routing ?? Boolean(globalThis.process?.versions?.node)) && options.dialect === undefined;
  }

  /** A promise means that something must be learnt or opened first. Ask again when it has resolved. */
  choose(call: Call): Choice | Promise<void> {
    const sets = this.isOn ? setsOf(call) : [];
    if (sets.length === 0) return this.atHome;
    const route =
      this.learnt?.call === call ? this.learnt.route : this.routes.find(call.sql as string, this.home.channel.settings);
    if (route === undefined) {
      return this.learn(call.sql as string).then((found) => {
        this.learnt = { call, route: found };
      });
    }
    const { ownerOf } = route;
    if (ownerOf === undefined) return this.atHome;
    const first = ownerOf(sets[0]);
    if (sets.every((set, at) => at === 0 || ownerOf(set) === first)) return this.choiceOf(first);
    return call.options?.split ? this.split(sets.map(ownerOf)) : this.atHome;
  }

  /** Gives a function that tells whether a call only reads. It asks about each text once. */
  readTest(): (call: Call) => Promise<boolean> {
    const asked = new Map<string, Promise<Route>>();
    return async ({ sql = '' }) => {
      const known = this.options.dialect ? UNKNOWN_ROUTE : this.routes.find(sql, this.home.channel.settings);
      if (known) return known.onlyReads;
      const route = asked.get(sql) ?? this.learn(sql);
      asked.set(sql, route);
      return (await route).onlyReads;
    };
  }

  private learn(sql: string): Promise<Route> {
    return this.routes.learn(sql, () => this.home.channel.settings, this.home);
  }

  /** Null if the owner cannot be reached. */
  private sinkOf(owner: Owner | undefined): CallSink | Promise<void> | null {
    if (owner === undefined) return null;
    const { map, settings, failure } = this.home.channel;
    if (map !== null && failure === null && addressKey(map.own) === owner.key) return this.home;
    return this.peers.channelTo(owner, settings);
  }

  private choiceOf(owner: Owner | undefined): Choice | Promise<void> {
    const sink = this.sinkOf(owner);
    if (sink === null || sink instanceof Promise) return sink ?? this.atHome;
    // While the routes stay the same, the calls for one key share a connection, which keeps them in order.
    return { sink, lane: this.options.unordered ? this.routes.edition : sink, isKeyed: true };
  }

  private split(owners: readonly (Owner | undefined)[]): Choice | Promise<void> {
    const sinks = new Map([...new Set(owners)].map((owner) => [owner, this.sinkOf(owner) ?? this.home]));
    const openings = [...sinks.values()].filter((sink) => sink instanceof Promise);
    if (openings.length > 0) return Promise.all(openings).then(() => {});
    const groups = new Map<CallSink, number[]>();
    for (const [index, owner] of owners.entries()) {
      const sink = sinks.get(owner) as CallSink;
      if (!groups.get(sink)?.push(index)) groups.set(sink, [index]);
    }
    return { groups };
  }
}
