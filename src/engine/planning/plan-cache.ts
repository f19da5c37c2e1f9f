import { parseStatement } from '../../sql/syntax/parse.js';
import type { Statement } from '../../sql/syntax/tree/statement.js';
import type { SqlType } from '../../sql/types/sql-type.js';
import type { Value } from '../../sql/types/value.js';
import type { ValueContext } from '../../sql/types/value-context.js';
import { NO_FILES } from '../access/guarded-files.js';
import type { Catalog } from '../catalog/catalog.js';
import type { Table } from '../catalog/relation.js';
import type { EngineServices } from '../engine-services.js';
import type { BoundPlan } from '../execution/run-plan.js';
import type { Settings } from '../settings/settings.js';
import { type BuiltPlan, buildPlan, type RowEstimates } from './build-plan.js';
import { RecentCache } from './recent-cache.js';

export interface ParsedStatement {
  readonly sql: string;
  readonly statement: Statement;
  readonly parameterNames: readonly (string | undefined)[];
  readonly declaredTypes: readonly (SqlType | undefined)[];
}

export interface StatementShape {
  readonly key: string;
  readonly literals: readonly string[];
}

interface Variant {
  readonly plan: BuiltPlan;
  readonly searchPathKey: string;
  /** The text of each literal that the plan depends on; undefined for those that it reads at run time. */
  readonly fixedLiterals: readonly (string | undefined)[];
  /** The sizes of the plan's tables when it was made. */
  readonly rowCounts: readonly number[];
}

/** Plans for one text or shape, under different search paths or fixed literals. */
const MAX_VARIANTS = 8;
/** A plan is made again when a table has grown or shrunk this many times, not counting its first rows. */
const REPLAN_FACTOR = 4;
const SMALL_TABLE_ROWS = 16;
const NOTHING: readonly never[] = [];

function rowsOf(table: Table, cluster: RowEstimates | null): number {
  return cluster === null ? table.store.estimatedRows : cluster.estimateRows(table);
}

function isFresh({ plan, rowCounts }: Variant, cluster: RowEstimates | null): boolean {
  for (let i = 0; i < rowCounts.length; i++) {
    const ratio = (rowsOf(plan.readTables[i], cluster) + SMALL_TABLE_ROWS) / (rowCounts[i] + SMALL_TABLE_ROWS);
    if (ratio > REPLAN_FACTOR || ratio < 1 / REPLAN_FACTOR) return false;
  }
  return true;
}

function suits(variant: Variant, settings: Settings, literals: readonly string[]): boolean {
  const { fixedLiterals } = variant;
  for (let i = 0; i < fixedLiterals.length; i++) {
    if (fixedLiterals[i] !== undefined && fixedLiterals[i] !== literals[i]) return false;
  }
  return variant.searchPathKey === settings.searchPathKey;
}

export function canShareByShape({ kind }: Statement): boolean {
  return kind === 'query' || kind === 'insert' || kind === 'update' || kind === 'delete';
}

/**
 * Parsed statements by their text, and plans by their statement or by the shape of their text. Plans belong
 * to a catalog and are dropped with it, so DDL invalidates them all. Both caches drop the least recently used.
 */
export class PlanCache {
  private readonly statements = new RecentCache<string, ParsedStatement>();
  private readonly plansByCatalog = new WeakMap<Catalog, RecentCache<ParsedStatement | string, Variant[]>>();

  constructor(private readonly services: Pick<EngineServices, 'files' | 'cluster' | 'budget'>) {}

  /** Queries and writes are kept only with `isPrepared`: otherwise their plans are found by shape. */
  parse(sql: string, declaredTypes: readonly (SqlType | undefined)[], isPrepared: boolean): ParsedStatement {
    const key = declaredTypes.length === 0 ? sql : `${JSON.stringify(declaredTypes)}\0${sql}`;
    let parsed = this.statements.get(key);
    if (parsed === undefined || parsed.sql !== sql) {
      parsed = { sql, declaredTypes, ...parseStatement(sql) };
      if (isPrepared || !canShareByShape(parsed.statement)) {
        this.statements.set(key, parsed, key.length);
      }
    }
    return parsed;
  }

  planOf(parsed: ParsedStatement, catalog: Catalog, settings: Settings): BuiltPlan {
    return this.find(parsed, catalog, settings, NOTHING) ?? this.add(parsed, parsed, catalog, settings, null);
  }

  /** Null if it would have to be made. */
  knownPlanOf(parsed: ParsedStatement, catalog: Catalog, settings: Settings): BuiltPlan | null {
    return this.find(parsed, catalog, settings, NOTHING);
  }

  /** The plan of an earlier statement of the same shape, with this one's literals; null if there is none. */
  bindKnownShape(shape: StatementShape, catalog: Catalog, settings: Settings, context: ValueContext): BoundPlan | null {
    const plan = this.find(shape.key, catalog, settings, shape.literals);
    return plan && bindLiterals(plan, shape, context);
  }

  bindNewShape(
    parsed: ParsedStatement,
    shape: StatementShape,
    catalog: Catalog,
    settings: Settings,
    context: ValueContext,
  ): BoundPlan {
    return bindLiterals(this.add(shape.key, parsed, catalog, settings, shape.literals), shape, context);
  }

  private plansOf(catalog: Catalog): RecentCache<ParsedStatement | string, Variant[]> {
    let plans = this.plansByCatalog.get(catalog);
    if (plans === undefined) {
      plans = new RecentCache();
      this.plansByCatalog.set(catalog, plans);
    }
    return plans;
  }

  private find(
    key: ParsedStatement | string,
    catalog: Catalog,
    settings: Settings,
    literals: readonly string[],
  ): BuiltPlan | null {
    const variants = this.plansOf(catalog).get(key);
    if (variants === undefined) return null;
    for (const variant of variants) {
      if (suits(variant, settings, literals)) return isFresh(variant, this.services.cluster) ? variant.plan : null;
    }
    return null;
  }

  /** With `literals`, they are lifted out. */
  private add(
    key: ParsedStatement | string,
    { sql, statement, parameterNames, declaredTypes }: ParsedStatement,
    catalog: Catalog,
    settings: Settings,
    literals: readonly string[] | null,
  ): BuiltPlan {
    const { searchPath, searchPathKey } = settings;
    const parameterCount = Math.max(parameterNames.length, declaredTypes.length);
    const {
      files,
      cluster,
      budget: { budgetBytes },
    } = this.services;
    const request = { statement, catalog, searchPath, parameterCount, parameterTypes: declaredTypes, budgetBytes };
    const plan = buildPlan(request, settings.access.isAdmin ? files : NO_FILES, cluster, literals !== null);
    if (plan.readsFiles) return plan;
    const fixed = (literals ?? NOTHING).map((text, ordinal) => (plan.literals.has(ordinal) ? undefined : text));
    const variant: Variant = {
      plan,
      searchPathKey,
      fixedLiterals: fixed.slice(0, fixed.findLastIndex((text) => text !== undefined) + 1),
      rowCounts: plan.readTables.map((table) => rowsOf(table, cluster)),
    };
    const plans = this.plansOf(catalog);
    const others = (plans.get(key) ?? NOTHING).filter((other) => !suits(other, settings, literals ?? NOTHING));
    const variants = [variant, ...others].slice(0, MAX_VARIANTS);
    plans.set(key, variants, sql.length, variants.length);
    return plan;
  }
}

function bindLiterals(plan: BuiltPlan, shape: StatementShape, context: ValueContext): BoundPlan {
  const literals = new Array<Value>(shape.literals.length);
  for (const [ordinal, read] of plan.literals) literals[ordinal] = read(shape.literals[ordinal], context);
  return { plan, literals, parameters: NOTHING, outerRows: NOTHING };
}
