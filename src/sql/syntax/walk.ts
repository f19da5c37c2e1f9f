import type { CopyOption } from './tree/copy.js';
import type { Expression, FrameBound, WindowSpecification } from './tree/expression.js';
import type { Option } from './tree/grid-object.js';
import type { Identifier, QualifiedName } from './tree/node.js';
import type { CommonTable, FromItem, LockingClause, QueryBody, SelectItem, WithClause } from './tree/query.js';
import type { RoutineParameter } from './tree/schema-object.js';
import type { Statement } from './tree/statement.js';
import type { AlterAction, ColumnDeclaration, Constraint } from './tree/table.js';
import type { EvictionFrequency, LruEvictionClause, PartitionRange, TableClauses } from './tree/table-clauses.js';
import type { OnConflict } from './tree/write.js';

type ItemOf<Field> = Field extends readonly (infer Item)[] ? Item : Field;

/** Everything in a tree that has a `kind` and a `position`. A SqlType has no position, so it is not a node. */
export type TreeNode =
  | Statement
  | Expression
  | WindowSpecification
  | FrameBound
  | QueryBody
  | WithClause
  | CommonTable
  | SelectItem
  | FromItem
  | LockingClause
  | OnConflict
  | CopyOption
  | Identifier
  | QualifiedName
  | ColumnDeclaration
  | Constraint
  | AlterAction
  | RoutineParameter
  | Option<string | number | boolean>
  | NonNullable<ItemOf<TableClauses[keyof TableClauses]>>
  | LruEvictionClause['limit']
  | PartitionRange
  | EvictionFrequency;

function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}

function isNode(value: object): value is TreeNode {
  return 'kind' in value && 'position' in value;
}

/**
 * Visits each node of a tree, or of any part or list of parts, a parent before its children. Where `visit` returns
 * false, that node's children are left out.
 */
export function forEachNode(tree: object, visit: (node: TreeNode) => unknown): void {
  if (isNode(tree) && visit(tree) === false) return;
  for (const child of Array.isArray(tree) ? tree : Object.values(tree)) {
    if (isObject(child)) forEachNode(child, visit);
  }
}

/**
 * Gives the tree with each node replaced by what `replace` returns for it, children before their parent. The
 * replacement must be able to stand where the node does. Parts in which nothing changes are shared, not copied.
 */
export function mapTree<Tree extends object>(tree: Tree, replace: (node: TreeNode) => TreeNode): Tree {
  let result: object = tree;
  for (const [field, child] of Array.isArray(tree) ? tree.entries() : Object.entries(tree)) {
    const mapped = isObject(child) ? mapTree(child, replace) : child;
    if (mapped === child) continue;
    if (result === tree) result = Array.isArray(tree) ? [...tree] : { ...tree };
    (result as Record<string | number, unknown>)[field] = mapped;
  }
  return (isNode(result) ? replace(result) : result) as Tree;
}
