import type { SqlResult } from '../../../messages.js';
import { askHost } from '../../host-link.js';
import { toWireScalar } from '../../values/convert.js';
import type { Variant } from '../../values/variant.js';
import { VbArray } from '../../values/vb-array.js';
import { ScriptList } from '../list.js';

/** @param values For the statement's `?`: an array, a list, one value or Empty. */
export function runSql(sql: string, values?: Variant): SqlResult {
  const given = values instanceof VbArray ? values.elements : values instanceof ScriptList ? values.values : undefined;
  const parameters = given ?? (values === undefined ? [] : [values]);
  return askHost('sql', sql, ...parameters.map((value) => toWireScalar(value, 'a parameter')));
}
