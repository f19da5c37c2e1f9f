/** A column as far as writing it goes. `kind` is that of its SQL type. */
export interface TextColumn {
  readonly name: string;
  readonly kind: string;
}

/** Each value as SQL casts it to text. */
export type TextRow = readonly (string | null)[];

/** Writes rows whose values are text already, so that the server and the command line write the same files. */
export interface TextTableWriter {
  start(): string;
  rows(rows: readonly TextRow[]): string;
}

const NUMBER_KINDS = new Set(['smallint', 'integer', 'bigint', 'real', 'double', 'decimal']);

/** False for NaN and the infinities too. */
export function isFiniteNumber(text: string, { kind }: TextColumn): boolean {
  return NUMBER_KINDS.has(kind) && /^-?\d/.test(text);
}
