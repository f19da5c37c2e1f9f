import { hashKeyFor } from '../../sql/types/compare.js';
import type { SqlType } from '../../sql/types/sql-type.js';
import type { Row } from '../../sql/types/value.js';

/** Texts that are equal exactly when primary keys are. */
export interface KeyTexts {
  ofKey(key: Row): string;
  ofRow(row: Row): string;
}

export function keyTexts(columns: readonly { readonly type: SqlType }[], keyColumns: readonly number[]): KeyTexts {
  const hashers = keyColumns.map((at) => hashKeyFor(columns[at].type));
  const ofKey = (key: Row): string => {
    const parts = hashers.map((hash, part) => String(hash === null ? key[part] : hash(key[part])));
    return parts.length === 1 ? parts[0] : JSON.stringify(parts);
  };
  return { ofKey, ofRow: (row) => ofKey(keyColumns.map((at) => row[at])) };
}
