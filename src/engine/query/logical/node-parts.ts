import type { Column } from './column.js';
import type { AggregateCall, SharedNode } from './logical-node.js';
import { reference, type Scalar } from './scalar.js';

/** A node as walks see it. */
export interface NodeParts<Input> {
  readonly inputs: readonly Input[];
  readonly scalars: readonly Scalar[];
  /** The columns that the node itself defines. */
  readonly columns: readonly Column[];
}

export function scalarsOfCall({ args, filter, orderBy }: Omit<AggregateCall, 'column'>): Scalar[] {
  return [...args, ...(filter ? [filter] : []), ...orderBy.map(({ key }) => key)];
}

function columnsOf(items: readonly { readonly column: Column }[]): Column[] {
  return items.map(({ column }) => column);
}

export function sharedParts<Input>(node: SharedNode<Input>): NodeParts<Input> {
  switch (node.kind) {
    case 'values':
      return { inputs: [], scalars: node.tuples.flat(), columns: node.columns };
    case 'function':
      return { inputs: [], scalars: node.args, columns: node.columns };
    case 'archiveScan':
      return { inputs: [], scalars: [], columns: node.columns };
    case 'workTable':
      return { inputs: [], scalars: [reference(node.workTable)], columns: node.columns };
    case 'filter':
      return { inputs: [node.input], scalars: node.conditions, columns: [] };
    case 'compute':
      return {
        inputs: [node.input],
        scalars: node.assignments.map(({ value }) => value),
        columns: columnsOf(node.assignments),
      };
    case 'aggregate':
      return { inputs: [node.input], scalars: node.calls.flatMap(scalarsOfCall), columns: columnsOf(node.calls) };
    case 'window':
      return { inputs: [node.input], scalars: [], columns: columnsOf(node.calls) };
    case 'limit':
      return { inputs: [node.input], scalars: [node.limit, node.offset].filter((count) => !!count), columns: [] };
    case 'sort':
    case 'distinct':
      return { inputs: [node.input], scalars: [], columns: [] };
    case 'lock':
      return { inputs: [node.input], scalars: [], columns: [node.changed] };
    case 'append':
      return { inputs: node.inputs.map((input) => input.node), scalars: [], columns: node.columns };
    case 'setOperation':
      return { inputs: [node.left.node, node.right.node], scalars: [], columns: [] };
    case 'recursion':
      return { inputs: [node.first.node, node.step.node], scalars: [], columns: [...node.columns, node.workTable] };
  }
}
