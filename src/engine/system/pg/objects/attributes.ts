import type { PgClass, PgColumn } from './pg-objects.js';

export interface PgAttribute {
  readonly owner: PgClass;
  readonly column: PgColumn;
  /** From 1. */
  readonly number: number;
}

export function attributesOf(classes: readonly PgClass[]): PgAttribute[] {
  return classes.flatMap((owner) => owner.columns.map((column, at) => ({ owner, column, number: at + 1 })));
}
