import type { ComponentEntry, PipelineDefinition, StageDefinition } from '../pipelines/pipeline-definition.js';
import { isSame } from './is-same.js';

export interface Difference {
  readonly kind: 'added' | 'removed' | 'moved' | 'changed';
  readonly place: string;
  readonly before?: unknown;
  readonly after?: unknown;
}

/** What an edit did, in a manager's terms. It is empty only if the two are the same. */
export function describeChanges(before: PipelineDefinition, after: PipelineDefinition): Difference[] {
  const changes = changedFields('Pipeline', { ...before, stages: [] }, { ...after, stages: [] });
  const pairs = pairUp(before.stages, after.stages, [(a, b) => a.name === b.name]);
  for (const [was, now] of pairs) {
    if (was && now) changes.push(...changedStage(was, now));
    else changes.push({ kind: now ? 'added' : 'removed', place: `Stage ${(now ?? was)?.name}` });
    if (!was && now) changes.push(...changedStage({ ...now, components: [] }, now));
  }
  if (isReordered(before.stages, pairs)) changes.push({ kind: 'moved', place: 'The order of stages' });
  return changes;
}

function changedStage(before: StageDefinition, after: StageDefinition): Difference[] {
  const changes = changedFields(after.name, { tolerance: before.tolerance }, { tolerance: after.tolerance });
  const isSameKind = (a: ComponentEntry, b: ComponentEntry): boolean => a.component === b.component;
  const pairs = pairUp(before.components, after.components, [isSame, isSameKind]);
  for (const [was, now] of pairs) {
    const place = `${after.name} › ${(now ?? was)?.component}`;
    if (was && now) {
      changes.push(...changedFields(place, { label: was.label }, { label: now.label }));
      changes.push(...changedFields(place, was.config, now.config));
    } else {
      changes.push({ kind: now ? 'added' : 'removed', place });
    }
  }
  if (isReordered(before.components, pairs)) changes.push({ kind: 'moved', place: `${after.name} › components` });
  return changes;
}

function changedFields(place: string, before: object, after: object): Difference[] {
  const [was, now] = [new Map(Object.entries(before)), new Map(Object.entries(after))];
  return [...new Set([...was.keys(), ...now.keys()])]
    .filter((key) => !isSame(was.get(key), now.get(key)))
    .map((key) => ({ kind: 'changed', place: `${place} › ${key}`, before: was.get(key), after: now.get(key) }));
}

type Pair<T> = [was: T | undefined, now: T | undefined];

/** Each element of `after` with its counterpart, by the first of the tests that finds one; then what is left of `before`. */
function pairUp<T>(before: readonly T[], after: readonly T[], tests: readonly ((a: T, b: T) => boolean)[]): Pair<T>[] {
  const left = [...before];
  const found: (T | undefined)[] = after.map(() => undefined);
  for (const matches of tests) {
    for (const [at, now] of after.entries()) {
      const index = found[at] === undefined ? left.findIndex((was) => matches(was, now)) : -1;
      if (index >= 0) [found[at]] = left.splice(index, 1);
    }
  }
  return [...after.map((now, at): Pair<T> => [found[at], now]), ...left.map((was): Pair<T> => [was, undefined])];
}

function isReordered<T>(before: readonly T[], pairs: readonly Pair<T>[]): boolean {
  const places = pairs.flatMap(([was, now]) => (was && now ? [before.indexOf(was)] : []));
  return places.some((place, at) => place < places[at - 1]);
}
