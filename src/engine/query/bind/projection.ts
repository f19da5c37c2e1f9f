import { traitsOf } from '../logical/analysis.js';
import type { Column } from '../logical/column.js';
import { type Assignment, type BoundQuery, computed, type LogicalNode } from '../logical/logical-node.js';
import type { Scalar, ScalarOf } from '../logical/scalar.js';
import { known } from './expressions/coercion.js';
import { sameScalar } from './expressions/same-scalar.js';
import type { OpenQuery, Scope } from './scope.js';

/** Gives expressions columns to stand in, for the nodes that work on columns alone. */
export class Projection {
  private readonly assignments: Assignment[] = [];

  constructor(
    private readonly input: LogicalNode,
    private readonly scope: Scope,
  ) {}

  /** The column that already holds the value, if any. */
  find(value: Scalar): Column | undefined {
    if (this.isInput(value)) return value.column;
    return this.assignments.find((assignment) => sameScalar(assignment.value, value, this.scope))?.column;
  }

  /** A new column, even for an expression that has one: two calls of random() stay two. */
  add(value: Scalar, name = ''): Column {
    if (this.isInput(value)) return value.column;
    const column = { name, type: value.type };
    this.assignments.push({ column, value });
    return column;
  }

  columnFor(value: Scalar): Column {
    return this.find(value) ?? this.add(value);
  }

  node(): LogicalNode {
    return computed(this.input, this.assignments);
  }

  /** An outer query's column is copied like any other value, so that a node's columns are always its own. */
  private isInput(value: Scalar): value is ScalarOf<'column'> {
    return value.kind === 'column' && traitsOf(this.input).defined.has(value.column);
  }
}

/** Computes the outputs. Those that still have no type become text. */
export function closeQuery({ node, outputs }: OpenQuery, scope: Scope): BoundQuery {
  const projection = new Projection(node, scope);
  const columns = outputs.map(({ name, value }) => projection.add(known(value, scope), name));
  return { node: projection.node(), columns };
}
