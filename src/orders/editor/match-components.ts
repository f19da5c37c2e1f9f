import type { ComponentEntry } from '../pipelines/pipeline-definition.js';
import { isSame } from './is-same.js';

/**
 * For each component of `after`, its place in `before`, or -1 if it is new. Components have no ids, so those of one kind
 * are paired by likeness. Two that have different labels and different settings are not one component.
 */
export function matchComponents(before: readonly ComponentEntry[], after: readonly ComponentEntry[]): number[] {
  const candidates = after.flatMap((now, to) =>
    before.flatMap((was, from) => {
      if (was.component !== now.component) return [];
      const names = new Set([...Object.keys(was.config), ...Object.keys(now.config)]);
      const changes = [...names].filter((name) => !isSame(was.config[name], now.config[name])).length;
      const isRelabelled = was.label !== now.label;
      if (was.label && now.label && isRelabelled && changes > 0) return [];
      return [{ from, to, distance: changes + (isRelabelled ? 1.5 : 0) }];
    }),
  );
  const places = after.map(() => -1);
  for (const { from, to } of candidates.sort((a, b) => a.distance - b.distance)) {
    if (places[to] < 0 && !places.includes(from)) places[to] = from;
  }
  return places;
}
