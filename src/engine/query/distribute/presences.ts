import { partitionColumns } from '../../catalog/bucket-rule.js';
import { primaryKeyColumns, type TableDefinition } from '../../catalog/definitions.js';
import type { Column } from '../logical/column.js';
import { filtered, type ScanNode } from '../logical/logical-node.js';
import { NO_ARGS, type Scalar } from '../logical/scalar.js';
import { readsThrough, type TablePlan } from '../plan/plan.js';

export function isBucketedByPrimaryKey(definition: TableDefinition): boolean {
  const { distribution } = definition;
  if (distribution.kind === 'replicated') return true;
  const [columns, key] = [partitionColumns(distribution.by), primaryKeyColumns(definition)];
  return columns.length > 0 && columns.every((column) => key.includes(column));
}

/**
 * Where a primary key does not tell a row's bucket, a member that lacks the key cannot tell that the table does.
 * So a look-up that could call the loader first asks all members which of its keys they have.
 */
export class Presences {
  private readonly known = new WeakMap<object, Scalar>();

  /** An array with an item for each key that is found: its part that comes from a list, or else its first. */
  of(plan: TablePlan): Scalar | undefined {
    const { scan, access } = plan;
    const { definition } = scan.table;
    if (access === undefined || definition.loader === undefined || scan.isTarget || !readsThrough(plan))
      return undefined;
    if (isBucketedByPrimaryKey(definition)) return undefined;
    let presence = this.known.get(access);
    if (presence === undefined) {
      const listed = Math.max(
        0,
        access.equal.findIndex(({ kind }) => kind === 'list'),
      );
      const column: Column = scan.columns[access.index.columns[listed].column];
      const stored: ScanNode = { ...scan, readsStoredOnly: true };
      const query = { node: filtered(stored, access.conditions), columns: [column] };
      const type = { kind: 'array', element: column.type } as const;
      presence = { kind: 'subquery', mode: 'array', query, position: 0, type, args: NO_ARGS };
      this.known.set(access, presence);
    }
    return presence;
  }
}
