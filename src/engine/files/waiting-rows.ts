import type { RecordPlace } from '../../formats/row-codec.js';
import type { SqlError } from '../../sql/sql-error.js';
import { hashKeyFor } from '../../sql/types/compare.js';
import type { Row } from '../../sql/types/value.js';
import type { Execution } from '../execution/execution.js';
import type { Task } from '../execution/task.js';
import { rowBytes } from '../memory/row-bytes.js';
import type { ForeignKey } from '../writes/foreign-key.js';
import { lacksParent } from '../writes/foreign-key-checks.js';
import type { TableRules } from '../writes/table-rules.js';

export interface PlacedRow {
  readonly place: RecordPlace;
  readonly row: Row;
}

interface Child {
  readonly placed: PlacedRow;
  readonly foreignKey: ForeignKey;
}

/** The rows of a load that refer to their own table, and whose parent had not come when they did. */
export class WaitingRows {
  private readonly rows = new Set<PlacedRow>();

  constructor(
    private readonly execution: Execution,
    private readonly rules: TableRules,
  ) {}

  add(placed: PlacedRow): void {
    this.execution.reserve(3 * rowBytes(placed.row) + placed.place.source.length);
    this.rows.add(placed);
  }

  /** Rejects the rows whose parent never came, and then their children. The rest may refer to each other in any order. */
  *settle(reject: (place: RecordPlace, error: SqlError) => void): Task<Iterable<PlacedRow>> {
    const { execution, rows } = this;
    const orphans: Child[] = [];
    const childrenOf = new Map<PlacedRow, Child[]>();
    for (const foreignKey of this.rules.parents) {
      const byKey = new Map(
        [...rows].map((placed) => [keyText(foreignKey, foreignKey.childValuesOf(placed.row)), placed]),
      );
      for (const placed of rows) {
        if (!(yield* lacksParent(execution, foreignKey, placed.row))) continue;
        const parent = byKey.get(keyText(foreignKey, foreignKey.child.valuesOf(placed.row)));
        const siblings = parent === undefined ? orphans : (childrenOf.get(parent) ?? []);
        siblings.push({ placed, foreignKey });
        if (parent !== undefined) childrenOf.set(parent, siblings);
      }
    }
    for (const { placed, foreignKey } of orphans) {
      if (!rows.delete(placed)) continue;
      reject(placed.place, foreignKey.missingParent(execution, placed.row));
      for (const child of childrenOf.get(placed) ?? []) orphans.push(child);
    }
    return rows;
  }
}

/** Text that is equal when the values of the child's columns are. Text values cannot hold the NUL between them. */
function keyText({ child }: ForeignKey, values: Row | null): string | undefined {
  const { columns } = child.table.definition;
  return values?.map((value, pair) => hashKeyFor(columns[child.columns[pair]].type)?.(value) ?? value).join('\0');
}
