import type { Value } from '../../../sql/types/value.js';
import type { ExecutionContext } from '../../execution/execution-context.js';
import type { Route } from '../plan/plan.js';

/** More keys than this are taken to be in every bucket. */
const MAX_KEYS = 10_000;

/** The buckets that a route names, given the value of each of its probes; null for all. */
export function routeBuckets(
  { probes, bucketOf, isList }: Route,
  values: readonly Value[],
  context: ExecutionContext,
): number[] | null {
  if (!isList) return [bucketOf(values, context)];
  let keys: Value[][] = [[]];
  for (const [at, value] of values.entries()) {
    const choices = probes[at].kind === 'list' ? ((value ?? []) as Value[]).filter((item) => item !== null) : [value];
    if (keys.length * choices.length > MAX_KEYS) return null;
    keys = keys.flatMap((key) => choices.map((choice) => [...key, choice]));
  }
  return [...new Set(keys.map((key) => bucketOf(key, context)))].sort((a, b) => a - b);
}
