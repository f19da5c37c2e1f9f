import type { Row } from '../../../sql/types/value.js';
import type { RowWarmer } from '../../../storage/table/row-warmer.js';
import type { Table } from '../../catalog/relation.js';
import type { ExecutionContext } from '../../execution/execution-context.js';
import type { LiftedLiterals } from '../bind/lifted-literals.js';
import type { Column } from '../logical/column.js';
import { tooComplex } from '../logical/complexity.js';
import type { CommonTable } from '../logical/logical-node.js';
import type { Scalar } from '../logical/scalar.js';
import type { Plan, TablePlan } from '../plan/plan.js';
import type { Planner } from '../plan/planner.js';

export interface RunCounts {
  loops: number;
  rows: number;
}

/** What the parts of one statement share. */
export interface Compilation {
  readonly planner: Pick<Planner, 'subplan'>;
  readonly literals: LiftedLiterals;
  /** Absent on a single server. */
  readonly cluster?: {
    /** Finds a row's bucket from its declared columns. */
    rowBuckets(table: Table): (context: ExecutionContext, row: Row) => number;
    isBucketedByPrimaryKey(table: Table): boolean;
    /** For a look-up whose key does not tell its bucket: those of its keys that some member has. */
    presenceOf(plan: TablePlan): Scalar | undefined;
  };
}

type Factory = (constants: readonly unknown[]) => unknown;

const NOTHING_GIVEN: ReadonlyMap<Scalar, Column> = new Map();
const MAX_NAMES = 200_000;
const MAX_CACHED_FACTORIES = 2_000;
const MAX_CACHED_SOURCE_CHARS = 4_000_000;

/** Oldest use first. Statements of one form share their code here, and with it what V8 has learnt about it. */
const factories = new Map<string, Factory>();
let cachedSourceChars = 0;

function factoryFor(source: string): Factory {
  let factory = factories.get(source);
  if (factory) factories.delete(source);
  else {
    factory = new Function('constants', source) as Factory;
    cachedSourceChars += source.length;
  }
  factories.set(source, factory);
  for (const oldest of factories.keys()) {
    if (factories.size <= MAX_CACHED_FACTORIES && cachedSourceChars <= MAX_CACHED_SOURCE_CHARS) break;
    factories.delete(oldest);
    cachedSourceChars -= oldest.length;
  }
  return factory;
}

/**
 * The JavaScript for one query while it is being written. Nothing that a user wrote goes into its source:
 * names are made up here, and every value, table and function is passed in as a numbered constant.
 */
export class Program {
  /** The places taken in `RunState.slots`. */
  slotCount = 0;
  /** The slot of each spooled WITH query, and the source that starts it. */
  readonly spools = new Map<CommonTable, { readonly slot: number; readonly open: string }>();
  /** Expressions whose values the coordinator has found, and the columns that hold those. */
  given: ReadonlyMap<Scalar, Column> = NOTHING_GIVEN;
  /** For the first look-up whose whole key is given by parameters. */
  warmer: RowWarmer | null = null;
  private readonly constants: unknown[] = [];
  private readonly constantNames = new Map<unknown, string>();
  private readonly functions: string[] = [];
  private nameCount = 0;

  constructor(
    readonly compilation: Compilation,
    /** For EXPLAIN ANALYZE: where the code counts what each node does. */
    readonly counts?: Map<Plan, RunCounts>,
  ) {}

  name(prefix: string): string {
    if (this.nameCount === MAX_NAMES) throw tooComplex('its compiled form is too large');
    return `${prefix}${this.nameCount++}`;
  }

  constant(value: unknown): string {
    const known = this.constantNames.get(value);
    if (known !== undefined) return known;
    const name = `k${this.constants.push(value) - 1}`;
    // Equal numbers and strings stay apart, or the source would depend on them.
    if (typeof value === 'function' || typeof value === 'object') this.constantNames.set(value, name);
    return name;
  }

  addFunction(source: string): void {
    this.functions.push(source);
  }

  /** Compiles the functions, and gives the one of this name. */
  link(entry: string): unknown {
    const constants = this.constants.map((_, at) => `const k${at} = constants[${at}];`).join(' ');
    return factoryFor(`'use strict';\n${constants}\n${this.functions.join('\n')}\nreturn ${entry};`)(this.constants);
  }
}
