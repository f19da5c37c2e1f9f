import { MAX_MESSAGE_BYTES, MAX_MESSAGE_VALUES } from './limits.js';

/** What every value weighs at least. A message no heavier than the byte limit is then within both limits. */
export const VALUE_WEIGHT = MAX_MESSAGE_BYTES / MAX_MESSAGE_VALUES;

/** A quick upper bound on the encoded bytes of a value, by which senders decide where a message ends. */
export function weigh(value: unknown): number {
  if (typeof value === 'string') return VALUE_WEIGHT + 3 * value.length;
  if (typeof value !== 'object' || value === null) return VALUE_WEIGHT;
  if (value instanceof Uint8Array) return VALUE_WEIGHT + value.length;
  let weight = VALUE_WEIGHT;
  if (Array.isArray(value)) {
    // Most items of a bulk load are numbers, and a call for each would show in its rate.
    for (let i = 0; i < value.length; i++) weight += typeof value[i] === 'number' ? VALUE_WEIGHT : weigh(value[i]);
  } else if (value instanceof Map) for (const [key, item] of value) weight += weigh(key) + weigh(item);
  else for (const item of Object.values(value)) weight += VALUE_WEIGHT + weigh(item);
  return weight;
}
