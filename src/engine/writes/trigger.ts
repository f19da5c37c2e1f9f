import { parseStatement } from '../../sql/syntax/parse.js';
import type { Row } from '../../sql/types/value.js';
import type { Catalog } from '../catalog/catalog.js';
import type { TableDefinition, TriggerDefinition } from '../catalog/definitions.js';
import type { Execution } from '../execution/execution.js';
import type { Plan } from '../execution/plan.js';
import { DISCARD, openPlan, runPlan } from '../execution/run-plan.js';
import type { StatementScope } from '../execution/statement-scope.js';
import type { Task } from '../execution/task.js';

interface Compiled {
  readonly catalog: Catalog;
  readonly when: Plan | null;
  readonly body: Plan;
}

/** An AFTER trigger. Its body is compiled at first use, since that may write to the trigger's own table. */
export class Trigger {
  private compiled: Compiled | null = null;

  constructor(
    private readonly table: TableDefinition,
    readonly definition: TriggerDefinition,
  ) {}

  /** `assigned` are the columns that an UPDATE sets. */
  firesOn(event: TriggerDefinition['event'], assigned: readonly number[]): boolean {
    const { columns } = this.definition;
    if (event !== this.definition.event) return false;
    return columns.length === 0 || assigned.some((column) => columns.includes(this.table.columns[column].name));
  }

  /** Throws if the trigger does not fit the catalog. */
  compile(scope: StatementScope, catalog: Catalog): Compiled {
    if (this.compiled?.catalog === catalog) return this.compiled;
    const { oldAlias, newAlias, whenSql, statementSql, searchPath } = this.definition;
    const { columns } = this.table;
    const outerRows = [oldAlias, newAlias].flatMap((alias) => (alias === undefined ? [] : [{ alias, columns }]));
    const plan = (sql: string): Plan =>
      scope.plan({ statement: parseStatement(sql).statement, catalog, searchPath, outerRows });
    const when = whenSql === undefined ? null : plan(`SELECT 1 WHERE ${whenSql}`);
    this.compiled = { catalog, when, body: plan(statementSql) };
    return this.compiled;
  }

  *fire({ scope, transaction, depth, catalog }: Execution, before: Row | null, after: Row | null): Task {
    const outerRows: Row[] = [];
    if (this.definition.oldAlias !== undefined) outerRows.push(before as Row);
    if (this.definition.newAlias !== undefined) outerRows.push(after as Row);
    const bindings = { parameters: [], literals: [], outerRows };
    const { when } = this.compile(scope, catalog);
    if (when !== null) {
      let holds = false;
      const emit = (): boolean => {
        holds = true;
        return false;
      };
      yield* runPlan(scope, transaction, { plan: when, ...bindings }, emit, depth + 1);
      if (!holds) return;
    }
    const body = yield* openPlan(scope, transaction, (now) => ({ plan: this.compile(scope, now).body, ...bindings }));
    yield* runPlan(scope, transaction, body, DISCARD, depth + 1);
  }
}
