import type { ResultColumn } from '../../engine/session/connection.js';
import type { ColumnDescription, TypeDescription } from '../../protocol/replies.js';
import { referenceAliasOf } from '../../sql/types/catalog-types.js';
import { type Externalizer, externalizerFor } from '../../sql/types/external-value.js';
import type { SqlType } from '../../sql/types/sql-type.js';
import { sameType } from '../../sql/types/type-name.js';
import type { Row } from '../../sql/types/value.js';
import type { ValueContext } from '../../sql/types/value-context.js';

export function describeType(type: SqlType): TypeDescription {
  if (type.kind === 'array') return { ...describeType(type.element), type: `${type.element.kind}[]` };
  if (type.kind === 'unknown' || type.kind === 'record' || referenceAliasOf(type) !== undefined)
    return { type: 'text' };
  if (type.kind === 'bigint' || type.kind === 'text') return { type: type.kind };
  const { kind, ...modifiers } = type;
  return { type: kind, ...modifiers };
}

export function describeColumns(columns: readonly ResultColumn[]): ColumnDescription[] {
  return columns.map(({ name, type }) => ({ name, ...describeType(type) }));
}

/** Turns the engine's rows of one set of columns into the protocol's. */
export class ResultFormat {
  /** Null if no column needs converting. */
  private readonly externalizers: (Externalizer | null)[] | null;

  constructor(private readonly columns: readonly ResultColumn[]) {
    const externalizers = columns.map((column) => externalizerFor(column.type));
    this.externalizers = externalizers.some((convert) => convert !== null) ? externalizers : null;
  }

  isFor(columns: readonly ResultColumn[]): boolean {
    const own = this.columns;
    return (
      columns === own ||
      (columns.length === own.length &&
        columns.every(({ name, type }, index) => name === own[index].name && sameType(type, own[index].type)))
    );
  }

  /** Leaves the engine's rows as they are, since it may still hold them. */
  convert(rows: Row[], context: ValueContext): unknown[][] {
    const { externalizers } = this;
    if (externalizers === null) return rows;
    return rows.map((row) => {
      const converted: unknown[] = row.slice();
      for (let index = 0; index < externalizers.length; index++) {
        const convert = externalizers[index];
        if (convert !== null && row[index] !== null) converted[index] = convert(row[index], context);
      }
      return converted;
    });
  }
}
