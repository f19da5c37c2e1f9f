import type { ConfigField } from '../../components/config-schema.js';
import { splitNames } from '../../components/name-list.js';
import { type Dictionary, isCardKey, type JsonObject, toPlain } from '../../model/dictionary.js';
import { ITEM_AMOUNTS, ORDER_AMOUNTS } from '../../model/order-form.js';

const NEVER = /^(_interchange_|(_working_data|_basket_errors|_purchase_errors)$)/i;

export const INCLUDE_FIELD: ConfigField = {
  name: 'include',
  label: 'Keys with an underscore',
  kind: 'text',
  default: [...new Set([...ORDER_AMOUNTS, ...ITEM_AMOUNTS])].join(', '),
  help: 'Other keys that start with an underscore are left out. A final * stands for any ending.',
};

/** What may pass between sites, in either direction. Card data and the pipeline's own keys never do. */
export function sharedValues(values: Dictionary, include: string): JsonObject {
  const patterns = splitNames(include.toLowerCase());
  const isIncluded = (key: string): boolean =>
    patterns.some((pattern) => (pattern.endsWith('*') ? key.startsWith(pattern.slice(0, -1)) : key === pattern));
  const keeps = (key: string): boolean =>
    !isCardKey(key) && (!key.startsWith('_') || (isIncluded(key.toLowerCase()) && !NEVER.test(key)));
  return toPlain(values, keeps) as JsonObject;
}
