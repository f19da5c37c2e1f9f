import { SqlError } from '../../sql/sql-error.js';
import type { Execute, Prepare } from '../../sql/syntax/tree/session.js';
import type { Row } from '../../sql/types/value.js';
import type { Catalog } from '../catalog/catalog.js';
import { NO_BINDINGS } from '../execution/execution.js';
import { runPlan } from '../execution/run-plan.js';
import type { StatementScope } from '../execution/statement-scope.js';
import type { Task } from '../execution/task.js';
import { planArguments } from '../planning/arguments-plan.js';
import type { ParsedStatement, PlanCache } from '../planning/plan-cache.js';
import type { Transaction } from '../transactions/transaction.js';

const MAX_TOTAL_LENGTH = 16 * 1024 * 1024;

/** The statements that one connection has named with SQL's PREPARE. */
export class NamedStatements {
  private readonly byName = new Map<string, ParsedStatement>();

  constructor(
    private readonly scope: StatementScope,
    private readonly plans: PlanCache,
    private readonly maxCount: number,
  ) {}

  add(sql: string, { name, statement, parameterCount, parameterTypes }: Prepare, catalog: Catalog): void {
    if (this.byName.has(name)) throw new SqlError('42P05', `prepared statement "${name}" already exists`);
    if (this.byName.size === this.maxCount) {
      throw new SqlError('54000', `a connection may have at most ${this.maxCount} statements named by PREPARE`);
    }
    if ([...this.byName.values()].reduce((sum, each) => sum + each.sql.length, sql.length) > MAX_TOTAL_LENGTH) {
      throw new SqlError('54000', `the statements named by PREPARE may have ${MAX_TOTAL_LENGTH} characters in all`);
    }
    const parsed = { sql, statement, parameterNames: new Array(parameterCount), declaredTypes: parameterTypes };
    const plan = this.plans.planOf(parsed, catalog, this.scope.settings);
    // The types are fixed now, so that later DDL cannot change what the arguments mean.
    this.byName.set(name, { ...parsed, declaredTypes: plan.parameterTypes });
  }

  get(name: string): ParsedStatement {
    const parsed = this.byName.get(name);
    if (parsed === undefined) throw new SqlError('26000', `prepared statement "${name}" does not exist`);
    return parsed;
  }

  /** Without a name, all of them. */
  remove(name: string | undefined): void {
    if (name === undefined) this.byName.clear();
    else if (this.get(name)) this.byName.delete(name);
  }

  *argumentsOf({ name, args, position }: Execute, transaction: Transaction, catalog: Catalog): Task<Row> {
    const types = this.get(name).declaredTypes;
    if (args.length !== types.length) {
      const message = `prepared statement "${name}" takes ${types.length} parameters, not ${args.length}`;
      throw new SqlError('42601', message, { position });
    }
    let values: Row = [];
    const plan = planArguments(catalog, this.scope.settings.searchPath, args, types);
    this.scope.access.require(plan.needs);
    yield* runPlan(this.scope, transaction, { ...NO_BINDINGS, plan }, (row) => {
      values = row;
      return false;
    });
    return values;
  }
}
