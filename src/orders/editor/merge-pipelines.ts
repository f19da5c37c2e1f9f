import type { ComponentEntry, PipelineDefinition, StageDefinition } from '../pipelines/pipeline-definition.js';
import { isSame } from './is-same.js';
import { matchComponents } from './match-components.js';

/** Something that both sides changed, each in its own way. A side that removed it has no value. */
export interface Clash {
  /** Such as `Tax › 1. Tax › rates`. It is unique within a merge. */
  readonly place: string;
  readonly mine: unknown;
  readonly theirs: unknown;
}

export interface Merge {
  readonly merged: PipelineDefinition;
  readonly clashes: readonly Clash[];
}

type Sides<T> = readonly [base: T, mine: T, theirs: T];
/** Gives the one side that changed. If both did, `finer` may combine them, and otherwise they clash. */
type Choose = <T>(place: string, sides: Sides<T>, finer?: () => T | undefined) => T;

/** Combines two edits of one version. A clash keeps mine, unless `yielded` names its place. */
export function mergePipelines(
  base: PipelineDefinition,
  mine: PipelineDefinition,
  theirs: PipelineDefinition,
  yielded: ReadonlySet<string> = new Set(),
): Merge {
  const clashes: Clash[] = [];
  const choose: Choose = (place, [was, my, their], finer) => {
    if (isSame(was, my)) return their;
    if (isSame(was, their) || isSame(my, their)) return my;
    const combined = finer?.();
    if (combined !== undefined) return combined;
    clashes.push({ place, mine: my, theirs: their });
    return yielded.has(place) ? their : my;
  };
  const sides = [base, mine, theirs] as const;
  const stages = mergeStages(
    choose,
    each(sides, ({ stages }) => stages),
  );
  const settings = mergeFields(
    choose,
    'Pipeline',
    each(sides, (side) => ({ ...side, stages: [] })),
  );
  return { merged: { ...settings, stages }, clashes };
}

function each<T, U>([base, mine, theirs]: Sides<T>, part: (side: T) => U): Sides<U> {
  return [part(base), part(mine), part(theirs)];
}

function mergeFields<T extends object>(choose: Choose, place: string, sides: Sides<T>): T {
  const keys = new Set(sides.flatMap((side) => Object.keys(side) as (keyof T & string)[]));
  const entries = [...keys].map((key) => [
    key,
    choose(
      `${place} › ${key}`,
      each(sides, (side) => side[key]),
    ),
  ]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

/** Merges lists whose elements have keys. What one side added stays behind the element that it followed. */
function mergeLists<T>(
  choose: Choose,
  listPlace: string,
  sides: Sides<ReadonlyMap<string, T>>,
  mergeElement: (place: string, versions: Sides<T>) => T,
): T[] {
  const keys = each(sides, (side) => [...side.keys()]);
  const sharedKeys = each(keys, (side) => side.filter((key) => sides.every((other) => other.has(key))));
  const order = [...choose(listPlace, sharedKeys)];
  for (const side of [keys[1], keys[2]]) {
    for (const [at, key] of side.entries()) {
      if (!order.includes(key)) order.splice(order.indexOf(side[at - 1]) + 1, 0, key);
    }
  }
  return order.flatMap((key) => {
    const [was, my, their] = each(sides, (side) => side.get(key));
    return choose(key, [was, my, their], () => was && my && their && mergeElement(key, [was, my, their])) ?? [];
  });
}

function mergeStages(choose: Choose, sides: Sides<readonly StageDefinition[]>): StageDefinition[] {
  const byName = each(sides, (stages) => new Map(stages.map((stage) => [stage.name, stage])));
  return mergeLists(choose, 'The order of stages', byName, (name, versions) => {
    const tolerances = each(versions, ({ tolerance }) => tolerance);
    const lists = each(versions, ({ components }) => components);
    return {
      name,
      tolerance: choose(`${name} › tolerance`, tolerances),
      components: mergeComponents(choose, name, lists),
    };
  });
}

function mergeComponents(choose: Choose, stage: string, sides: Sides<readonly ComponentEntry[]>): ComponentEntry[] {
  const keyed = each(sides, (list) => {
    const entries = new Map<string, ComponentEntry>();
    for (const [at, place] of matchComponents(sides[0], list).entries()) {
      // A new one is known by its content, so that both sides adding the same gives one.
      let key = place < 0 ? JSON.stringify(list[at]) : `${stage} › ${place + 1}. ${list[at].component}`;
      while (entries.has(key)) key += '+';
      entries.set(key, list[at]);
    }
    return entries;
  });
  return mergeLists(choose, `${stage} › the order of components`, keyed, (place, versions) => {
    const [labels, configs] = [each(versions, ({ label }) => label), each(versions, ({ config }) => config)];
    const label = choose(`${place} (its label)`, labels);
    return { component: versions[0].component, ...(label && { label }), config: mergeFields(choose, place, configs) };
  });
}
