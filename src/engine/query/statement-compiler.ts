import type { Expression } from '../../sql/syntax/tree/expression.js';
import type { FromItem, Query, WithClause } from '../../sql/syntax/tree/query.js';
import { type SqlType, TEXT } from '../../sql/types/sql-type.js';
import type { Catalog } from '../catalog/catalog.js';
import type { Dependency } from '../catalog/definitions.js';
import type { Table } from '../catalog/relation.js';
import type { PlanRecipe } from '../cluster/fragment.js';
import type { ServerFiles } from '../files/server-files.js';
import type { ResultColumn } from '../session/connection.js';
import { oidOf } from '../system/pg/objects/oids.js';
import { createBinder } from './bind/create-binder.js';
import { asCondition, assignerTo, known } from './bind/expressions/coercion.js';
import type { LiteralReader } from './bind/lifted-literals.js';
import { closeQuery, Projection } from './bind/projection.js';
import { withWhere } from './bind/queries/bind-select.js';
import { columnName } from './bind/queries/column-name.js';
import { bindFromClause, sideBySide } from './bind/queries/from-clause.js';
import { outputsOf, scanOf } from './bind/queries/from-items.js';
import { withCommonTables } from './bind/queries/with-clause.js';
import { innerScope, type NamedType, type Range, rootScope, type Scope } from './bind/scope.js';
import { StatementFacts } from './bind/statement-facts.js';
import type { ResultShape } from './compile/entry-points.js';
import type { Compilation } from './compile/program.js';
import { CompiledQuery } from './compiled-query.js';
import { Distributor } from './distribute/distributor.js';
import type { ExpressionCompiler } from './distribute/table-keys.js';
import { withinStack } from './logical/complexity.js';
import type { LogicalNode } from './logical/logical-node.js';
import { NO_ARGS } from './logical/scalar.js';
import { Planner } from './plan/planner.js';
import { ONCE } from './plan/request.js';
import { createRowFunction, type RowFunction } from './row-function.js';

export type { CompiledQuery, RowFunction };

/** A row that expressions can name. */
export interface ScopeItem {
  readonly alias: string;
  readonly columns: readonly NamedType[];
  /** Its columns can only be named with the alias. */
  readonly qualifiedOnly?: boolean;
}

export interface StatementOptions {
  readonly catalog: Catalog;
  readonly searchPath: readonly string[];
  /** Declared types by position. The others are inferred. */
  readonly parameterTypes: readonly (SqlType | undefined)[];
  readonly parameterCount: number;
  /** Read literals from `context.literals` where planning does not depend on them. */
  readonly liftLiterals: boolean;
  /** A trigger's OLD and NEW, read from `context.outerRows`. */
  readonly outerRows?: readonly ScopeItem[];
  /** Without them, the statement cannot call read_csv or read_lines. */
  readonly files?: ServerFiles;
  readonly cluster?: ClusterOptions;
  /** Unused in a cluster, whose members must all come to the same plan. */
  readonly budgetBytes?: number;
}

/** What planning for a cluster needs. */
export interface ClusterOptions {
  /** The recipe, but for what planning finds out. */
  readonly request: Omit<PlanRecipe, 'rowCounts' | 'fileColumns'>;
  readonly estimateRows: (table: Table) => number;
  readonly compileExpression: ExpressionCompiler;
  /** Set when a plan is made again from its recipe. */
  readonly fileColumns?: PlanRecipe['fileColumns'];
}

export interface RowExpression {
  readonly expression: Expression;
  /** The column that the value is stored in. A failure to convert it names the column. */
  readonly assignTo?: NamedType;
  /** The value must be a boolean. */
  readonly condition?: boolean;
}

export interface TargetRows {
  /** Each row is the `RowRef` of a row to change, and then one `Row` for each item of `scope`. */
  readonly query: CompiledQuery;
  /** The FROM items, to pass on to `rowFunction`. */
  readonly scope: readonly ScopeItem[];
}

export interface StatementSummary {
  /** Those that nothing gave a type are text. */
  readonly parameterTypes: SqlType[];
  /** For each parameter, the column that it is stored in as it stands, if any. */
  readonly parameterColumns: (string | undefined)[];
  /** How to read each lifted literal, by ordinal. The plan is only good for the same text in all the others. */
  readonly literals: Map<number, LiteralReader>;
  /** What the statement names, which does not include what its views name. */
  readonly dependencies: Dependency[];
  /** The tables that it reads, through views too. */
  readonly tables: Table[];
  readonly lockedTables: Table[];
  /** Planning looked at a file, which may be different the next time. */
  readonly readsFiles: boolean;
  readonly distributed: Distributor | null;
  readonly usesSession: StatementFacts['usesSession'];
}

function outerRange({ alias, columns }: ScopeItem, row: number): Range {
  return {
    alias,
    qualifiedOnly: true,
    columns: columns.map(({ name, type }, index) => ({
      name,
      value: { kind: 'outerRow', row, index, name: `${alias}.${name}`, type, args: NO_ARGS },
    })),
  };
}

/**
 * Binds and plans the queries and expressions of one statement, which share its parameters and literals.
 * Call `finish` after the last part and before running any. Every failure is a `SqlError`.
 */
export class StatementCompiler {
  private readonly facts: StatementFacts;
  private readonly compilation: Compilation;
  private readonly root: Scope;
  private readonly planner: Planner;
  private readonly distributor: Distributor | null = null;
  private readonly rowCounts: [objectId: number, rows: number][] = [];

  constructor(options: StatementOptions) {
    const { catalog, searchPath, parameterTypes, parameterCount, liftLiterals, outerRows = [] } = options;
    this.facts = new StatementFacts(parameterTypes, parameterCount, liftLiterals);
    this.facts.files = options.files;
    this.planner = new Planner(undefined, options.budgetBytes);
    const { facts, planner, rowCounts } = this;
    const { cluster } = options;
    if (cluster !== undefined) {
      facts.estimateRows = cluster.estimateRows;
      facts.knownFileColumns = cluster.fileColumns;
      const recipe = { ...cluster.request, rowCounts, fileColumns: facts.fileColumns };
      this.distributor = new Distributor(recipe, catalog, facts.literals, cluster.compileExpression);
    }
    this.compilation = this.distributor?.compilation ?? { planner, literals: facts.literals };
    this.root = rootScope(createBinder(catalog, this.facts), searchPath, outerRows.map(outerRange));
  }

  /**
   * `assignTo` holds the columns that an INSERT gives the result to; the query may have fewer. They give
   * types to parameters and literals, and the values are converted for them. DEFAULT comes out as `undefined`.
   */
  query(query: Query, options: { assignTo?: readonly NamedType[]; with?: WithClause } = {}): CompiledQuery {
    return withinStack(() => {
      const scope = withCommonTables(options.with, this.root);
      const open = scope.binder.query(query, scope, options.assignTo);
      const { node, columns } = closeQuery(open, scope);
      return this.compiled(
        node,
        columns,
        columns.map(({ type, origin }, at) => ({
          name: open.outputs[at].name,
          type,
          origin: origin && { tableOid: oidOf(origin.table.definition), columnNumber: origin.position + 1 },
        })),
      );
    });
  }

  /** For SET lists, CHECK, DEFAULT, RETURNING and the like. `clause` names the place in messages. */
  rowFunction(
    items: readonly ScopeItem[],
    expressions: readonly RowExpression[],
    options: { clause: string; allowSubqueries: boolean; with?: WithClause },
  ): RowFunction {
    return withinStack(() => {
      const inputs = items.map(({ alias, columns }) =>
        columns.map(({ name, type }) => ({ name, type, qualifier: alias })),
      );
      const ranges = items.map(({ alias, qualifiedOnly }, at) => ({
        alias,
        qualifiedOnly,
        columns: outputsOf(inputs[at]),
      }));
      const clause = { name: options.clause, forbidsSubqueries: !options.allowSubqueries };
      const scope = innerScope(withCommonTables(options.with, this.root), clause, ranges);
      const scalars = expressions.map(({ expression, assignTo, condition }) => {
        const value = scope.binder.expression(expression, scope);
        if (assignTo) return assignerTo(assignTo, scope)(value, expression.position);
        return condition ? asCondition(value, clause.name, expression.position, scope) : known(value, scope);
      });
      const columns = scalars.map((value, at) => ({
        name: columnName(expressions[at].expression, value),
        type: value.type,
      }));
      this.distributor?.planExpressions(scalars);
      return createRowFunction(columns, this.compilation, inputs, scalars);
    });
  }

  /** The rows that an UPDATE or DELETE would change. One that joins several FROM rows comes once for each. */
  targetRows(
    target: { table: Table; alias: string },
    from: readonly FromItem[],
    where: Expression | undefined,
    options: { with?: WithClause } = {},
  ): TargetRows {
    return withinStack(() => {
      const scope = innerScope(withCommonTables(options.with, this.root), { name: 'FROM' });
      const { table, alias } = target;
      const scan = { ...scanOf(table, alias, scope), isTarget: true };
      const others = bindFromClause(from, scope);
      const own = { alias, schema: table.definition.schema, columns: outputsOf(scan.columns), node: scan };
      const ranges = sideBySide([own], others.ranges, from[0]?.position);
      const joined: LogicalNode =
        from.length === 0 ? scan : { kind: 'join', type: 'inner', left: scan, right: others.node, conditions: [] };
      const projection = new Projection(withWhere(joined, where, { ...scope, ranges }), scope);
      const rows = others.ranges.map(({ columns }) => columns.map(({ name, value }) => projection.add(value, name)));
      return {
        query: this.compiled(projection.node(), [scan.rowRef, ...rows], []),
        scope: others.ranges.map((range) => ({
          alias: range.alias ?? '',
          columns: range.columns.map(({ name, value }) => ({ name, type: value.type })),
          qualifiedOnly: range.qualifiedOnly,
        })),
      };
    });
  }

  finish(): StatementSummary {
    const { facts } = this;
    for (const [{ definition }, rows] of facts.tables) this.rowCounts.push([definition.objectId, rows]);
    return {
      parameterTypes: facts.parameterTypes.map((type) => type ?? TEXT),
      parameterColumns: facts.parameterColumns,
      literals: facts.literals.readers,
      dependencies: facts.dependencies(),
      tables: [...facts.tables.keys()],
      lockedTables: [...facts.lockedTables],
      readsFiles: facts.fileColumns.length > 0,
      distributed: this.distributor,
      usesSession: facts.usesSession,
    };
  }

  private compiled(node: LogicalNode, shape: ResultShape, columns: readonly ResultColumn[]): CompiledQuery {
    const plan = this.distributor?.plan(node) ?? this.planner.plan(node, ONCE);
    return new CompiledQuery(columns, this.compilation, plan, shape, this.facts.notices);
  }
}
