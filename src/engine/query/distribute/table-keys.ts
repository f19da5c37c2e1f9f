import { keyBuckets } from '../../../sql/hashing/key-buckets.js';
import { withoutModifiers } from '../../../sql/types/type-name.js';
import type { Row, Value } from '../../../sql/types/value.js';
import { bucketRuleOf, partitionColumns } from '../../catalog/bucket-rule.js';
import type { Catalog } from '../../catalog/catalog.js';
import type { Table } from '../../catalog/relation.js';
import type { ExecutionContext } from '../../execution/execution-context.js';
import type { StoredExpression } from '../../writes/stored-expression.js';
import type { LiftedLiterals } from '../bind/lifted-literals.js';
import { isIdenticalWhenEqual } from '../compile/comparison-source.js';
import { scalarTraitsOf } from '../logical/analysis.js';
import type { Column } from '../logical/column.js';
import { type Scalar, someScalar } from '../logical/scalar.js';
import { placementOf } from './placement.js';
import type { KeyPart, RowKey } from './row-key.js';

/** Compiles a table's PARTITION BY expression. */
export type ExpressionCompiler = (table: Table, sql: string) => StoredExpression;

function detailOf(scalar: Scalar, numberOf: (column: Column) => number): unknown {
  switch (scalar.kind) {
    case 'column':
    case 'let':
      return numberOf(scalar.column);
    case 'constant':
      return scalar.value;
    case 'literal':
      return [scalar.text, scalar.sample];
    case 'call':
      return scalar.name;
    case 'compare':
    case 'anyElement':
      return scalar.operator;
    default:
      return null;
  }
}

/** Equal for expressions that do the same with the columns of the same numbers. */
function fingerprint(scalar: Scalar, numberOf: (column: Column) => number): string {
  const tree = (part: Scalar): unknown => [
    part.kind,
    part.kind === 'column' ? withoutModifiers(part.type) : part.type,
    detailOf(part, numberOf),
    part.args.map(tree),
  ];
  return JSON.stringify(tree(scalar), (_, value) => (typeof value === 'bigint' ? `${value}n` : value));
}

function partOf(column: Column): KeyPart {
  return { type: column.type, columns: [column], probes: [] };
}

/** The partitioning keys of the tables of one statement. */
export class TableKeys {
  private readonly expressions = new Map<Table, StoredExpression>();

  constructor(
    private readonly catalog: Catalog,
    private readonly literals: LiftedLiterals,
    private readonly compile: ExpressionCompiler,
  ) {}

  /** The keys of all the table's rows, when they are read into the columns. */
  of(table: Table, columns: readonly Column[]): RowKey[] {
    const { definition } = table;
    const { distribution } = definition;
    const rule = String(placementOf(this.catalog, definition));
    if (distribution.kind === 'replicated') return [{ rule, parts: [], bucketOf: () => 0, isOptional: false }];
    const { by } = distribution;
    if (by.kind === 'rowId') return [];
    const bucketRule = bucketRuleOf(definition, distribution);
    const bucketOf = keyBuckets(bucketRule);
    const key = { rule, bucketOf, bucketRule, isOptional: false };
    if (by.kind !== 'expression') return [{ ...key, parts: partitionColumns(by).map((at) => partOf(columns[at])) }];

    const { scalar, evaluate } = this.expressionOf(table, by.sql);
    const inputs = [...scalarTraitsOf(scalar).free];
    const positions = inputs.map(({ name }) => definition.columns.findIndex((column) => column.name === name));
    const used = positions.map((at) => columns[at]);
    if (scalar.kind === 'column') return [{ ...key, parts: used.map(partOf) }];
    const print = fingerprint(scalar, (column) => inputs.indexOf(column));
    const isExpression = (candidate: Scalar): boolean => this.matches(candidate, print, used);
    const byValue = { ...key, parts: [{ type: by.type, columns: [], isExpression, probes: [] }] };
    // An expression can tell equal values apart, such as 1.5 and 1.50.
    if (!used.every(({ type }) => isIdenticalWhenEqual(type))) return [byValue];
    const bucketOfInputs = (values: readonly Value[], context: ExecutionContext): number => {
      const row: Row = [];
      for (const [at, position] of positions.entries()) row[position] = values[at];
      try {
        return bucketOf([evaluate(context, row)]);
      } catch {
        // No row could be stored with these values, so any bucket gives the right answer.
        return 0;
      }
    };
    return [
      byValue,
      { rule: `${rule} ${print}`, parts: used.map(partOf), bucketOf: bucketOfInputs, isOptional: false },
    ];
  }

  /** Finds the bucket of a row from its declared columns, as one from an archive or a loader needs. */
  rowBuckets(table: Table): (context: ExecutionContext, row: Row) => number {
    const { definition } = table;
    const { distribution } = definition;
    if (distribution.kind === 'replicated') return () => 0;
    const { by } = distribution;
    if (by.kind === 'rowId') return (_, row) => row.at(-1) as number;
    const bucketOf = keyBuckets(bucketRuleOf(definition, distribution));
    if (by.kind !== 'expression') return (_, row) => bucketOf(partitionColumns(by).map((at) => row[at]));
    const { evaluate } = this.expressionOf(table, by.sql);
    return (context, row) => bucketOf([evaluate(context, row)]);
  }

  private expressionOf(table: Table, sql: string): StoredExpression {
    const expression = this.expressions.get(table) ?? this.compile(table, sql);
    this.expressions.set(table, expression);
    return expression;
  }

  /** A match relies on the literals, so they are pinned. */
  private matches(candidate: Scalar, print: string, used: readonly Column[]): boolean {
    const { free } = scalarTraitsOf(candidate);
    if (free.size !== used.length || fingerprint(candidate, (column) => used.indexOf(column)) !== print) return false;
    if (!used.every((column) => free.has(column))) return false;
    someScalar(candidate, (part) => {
      if (part.kind === 'literal') this.literals.pin(part.ordinal);
      return false;
    });
    return true;
  }
}
