import type { Insert } from '../../sql/syntax/tree/write.js';
import type { TableDefinition } from '../catalog/definitions.js';

/** For each of some columns, the index of the parameter that an INSERT of one row gives it; otherwise -1. */
export function insertedParameters(
  { source, columns }: Insert,
  definition: TableDefinition,
  positions: readonly number[],
): number[] {
  const row = source?.body.kind === 'values' && source.body.rows.length === 1 ? source.body.rows[0] : [];
  return positions.map((position) => {
    const { name } = definition.columns[position];
    const item = row[columns.length === 0 ? position : columns.findIndex((column) => column.name === name)];
    const value = item?.kind === 'cast' ? item.operand : item;
    return value?.kind === 'parameter' ? value.index : -1;
  });
}
