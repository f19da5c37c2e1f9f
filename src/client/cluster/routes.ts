import type { MemberAddress, RouteBody, SettingList } from '../../protocol/replies.js';
import { type ParameterSet, ROUTE } from '../../protocol/requests.js';
import { keyBuckets } from '../../sql/hashing/key-buckets.js';
import { fromExternal } from '../../sql/types/external-value.js';
import { UTC_CONTEXT } from '../../sql/types/utc-context.js';
import { Call, type CallSink } from '../wire/call.js';
import { addressKey, type Servers } from '../wire/servers.js';

const MAX_ROUTES = 1000;
/** Longer statements are not asked about. */
const MAX_SQL_LENGTH = 16_384;

export interface Owner extends MemberAddress {
  readonly key: string;
}

export interface Route {
  readonly onlyReads: boolean;
  /** The member that has the rows which the values name. Absent unless the statement is a key operation. */
  readonly ownerOf?: (set: ParameterSet) => Owner | undefined;
}

export const UNKNOWN_ROUTE: Route = { onlyReads: false };

function toRoute({ map, onlyReads, key }: RouteBody): Route {
  if (!key) return { onlyReads };
  const members = map.members.map((address) => ({ ...address, key: addressKey(address) }));
  const bucketOf = keyBuckets({ ...key, ranges: key.ranges ?? undefined, lists: key.lists ?? undefined });
  const ownerOf = (set: ParameterSet): Owner | undefined => {
    try {
      const values = key.parameters.map(({ index, name }, at) => {
        const given = set instanceof Map ? set.get(name) : (set as readonly unknown[])[index];
        return fromExternal(given, key.types[at], UTC_CONTEXT);
      });
      return members[key.owners[bucketOf(values)] ?? -1];
    } catch {
      // Any member can say what is wrong with the value.
      return undefined;
    }
  };
  return { onlyReads, ownerOf };
}

/** What members have said of statements, for as long as it holds. The clients of a pool share one. */
export class Routes {
  private static readonly all = new WeakMap<Servers, Routes>();
  private known = new Map<string, Route>();
  private generation = 0;

  private constructor(private readonly servers: Servers) {}

  static of(servers: Servers): Routes {
    const routes = Routes.all.get(servers) ?? new Routes(servers);
    Routes.all.set(servers, routes);
    return routes;
  }

  /** The same object until routes may have changed. */
  get edition(): Map<string, Route> {
    if (this.generation !== this.servers.generation) {
      this.generation = this.servers.generation;
      this.known = new Map();
    }
    return this.known;
  }

  find(sql: string, settings: SettingList): Route | undefined {
    return sql.length > MAX_SQL_LENGTH ? UNKNOWN_ROUTE : this.edition.get(keyOf(sql, settings));
  }

  /** Never rejects: a statement whose route cannot be learnt has none. `settings` are those of the sink's connection. */
  async learn(sql: string, settings: () => SettingList, sink: CallSink): Promise<Route> {
    try {
      const route = toRoute(await new Call<RouteBody>([ROUTE, 0, sql]).sendThrough(sink));
      const known = this.edition;
      if (known.size >= MAX_ROUTES) known.clear();
      if (sql.length <= MAX_SQL_LENGTH) known.set(keyOf(sql, settings()), route);
      return route;
    } catch {
      return UNKNOWN_ROUTE;
    }
  }
}

/** The search path decides what a statement names. */
function keyOf(sql: string, settings: SettingList): string {
  return settings.length === 0 ? sql : `${JSON.stringify(settings)}\0${sql}`;
}
