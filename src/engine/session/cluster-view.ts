import { SqlError } from '../../sql/sql-error.js';
import type { ClusterHost } from '../cluster/cluster-host.js';
import type { PlanCache } from '../planning/plan-cache.js';
import { NO_ROUTE, type StatementRoute } from '../planning/statement-route.js';
import type { SessionScope } from './session-scope.js';

/** What a connection to a member tells its driver about the cluster. */
export class ClusterView {
  constructor(
    readonly host: ClusterHost,
    private readonly scope: SessionScope,
    private readonly plans: PlanCache,
  ) {}

  /** Another object after each change of the catalog, which may change routes. */
  get catalog(): object {
    return this.scope.services.catalogs.current;
  }

  /** A statement that cannot be planned, or that the user may not run, has no route: running it tells why. */
  routeOf(sql: string): StatementRoute & { readonly parameterNames: readonly (string | undefined)[] } {
    const { scope, plans } = this;
    try {
      const parsed = plans.parse(sql, [], true);
      const { needs, route } = plans.planOf(parsed, scope.services.catalogs.current, scope.settings);
      scope.access.require(needs);
      return { ...route, parameterNames: parsed.parameterNames };
    } catch (error) {
      if (!(error instanceof SqlError)) throw error;
      return { ...NO_ROUTE, parameterNames: [] };
    }
  }
}
