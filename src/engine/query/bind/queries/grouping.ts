import { SqlError } from '../../../../sql/sql-error.js';
import type { Expression } from '../../../../sql/syntax/tree/expression.js';
import { primaryKeyColumns } from '../../../catalog/definitions.js';
import { scalarTraitsOf, traitsOf } from '../../logical/analysis.js';
import type { Column } from '../../logical/column.js';
import type { LogicalNode } from '../../logical/logical-node.js';
import { isSubquery, reference, rewrite, type Scalar } from '../../logical/scalar.js';
import { comparable } from '../expressions/coercion.js';
import { isInputColumn } from '../names.js';
import { Projection } from '../projection.js';
import type { NamedValue, Scope, SelectCalls } from '../scope.js';
import { bindKey } from './select-list.js';

/** In GROUP BY, unlike ORDER BY, an input column wins over an output of the same name. */
export function bindGroupBy(
  items: readonly Expression[],
  outputs: NamedValue[],
  calls: SelectCalls,
  outer: Scope,
): Scalar[] {
  const scope = { ...outer, clause: { name: 'GROUP BY' } };
  return items
    .flatMap((item) => (item.kind === 'row' ? item.items : [item]))
    .map((item) => {
      const isInput = item.kind === 'column' && isInputColumn(scope, item.name);
      const key = isInput
        ? comparable(scope.binder.expression(item, scope), item.position, scope)
        : bindKey(item, outputs, scope);
      for (const column of scalarTraitsOf(key).free) {
        if (!calls.positions.has(column)) continue;
        const details = { position: calls.positions.get(column) };
        if (calls.aggregates.some((call) => call.column === column)) {
          throw new SqlError('42803', 'aggregate functions are not allowed in GROUP BY', details);
        }
        throw calls.windows.some((call) => call.column === column)
          ? new SqlError('42P20', 'window functions are not allowed in GROUP BY', details)
          : new SqlError('0A000', 'a set-returning function in GROUP BY is not supported', details);
      }
      return key;
    });
}

/** Rewrites a query's expressions to be computed for each group, and refuses those that cannot be. */
export class Grouping {
  private readonly projection: Projection;
  private readonly keys: Column[];
  private readonly dependents: Column[] = [];
  private readonly inputColumns: ReadonlySet<Column>;

  constructor(
    input: LogicalNode,
    keys: readonly Scalar[],
    private readonly scope: Scope,
  ) {
    this.projection = new Projection(input, scope);
    this.keys = [...new Set(keys.map((key) => this.projection.columnFor(key)))];
    this.inputColumns = traitsOf(input).defined;
  }

  lift(scalar: Scalar): Scalar {
    return rewrite(scalar, (part) => {
      if (part.kind === 'column') {
        this.require(part.column, part.position);
        return part;
      }
      const key = this.projection.find(part);
      if (key) return reference(key);
      if (isSubquery(part)) for (const column of traitsOf(part.query.node).free) this.require(column, part.position);
      return undefined;
    });
  }

  /** Call it after the last `lift`. */
  node(calls: SelectCalls, grouped: boolean): LogicalNode {
    const { keys, dependents } = this;
    return { kind: 'aggregate', input: this.projection.node(), keys, dependents, grouped, calls: calls.aggregates };
  }

  private require(column: Column, position: number | undefined): void {
    if (!this.inputColumns.has(column) || this.keys.includes(column) || this.dependents.includes(column)) return;
    const range = this.scope.ranges.find(({ columns }) =>
      columns.some(({ value }) => value.kind === 'column' && value.column === column),
    );
    const scan = range?.node?.kind === 'scan' ? range.node : undefined;
    const primaryKey = scan ? primaryKeyColumns(scan.table.definition).map((at) => scan.columns[at]) : [];
    if (primaryKey.length > 0 && primaryKey.every((key) => this.keys.includes(key))) {
      this.dependents.push(column);
      return;
    }
    const name =
      range?.columns.find(({ value }) => value.kind === 'column' && value.column === column)?.name ?? column.name;
    const shown = range?.alias ? `${range.alias}.${name}` : name;
    const message = `column "${shown}" must appear in the GROUP BY clause or be used in an aggregate function`;
    throw new SqlError('42803', message, { position });
  }
}
