import type { ComponentEntry, PipelineDefinition, StageDefinition } from '../pipelines/pipeline-definition.js';
import { isSame } from './is-same.js';

/** Something that both sides changed, each in its own way. A side that removed it has no value. */
export interface Clash {
  /** Such as `Tax › RegionTax › rates`. It is unique within a merge. */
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
type Pick = <T>(place: string, sides: Sides<T>, finer?: () => T | undefined) => T;

/** Combines two edits of one version. A clash keeps mine, unless `yielded` names its place. */
export function mergePipelines(
  base: PipelineDefinition,
  mine: PipelineDefinition,
  theirs: PipelineDefinition,
  yielded: ReadonlySet<string> = new Set(),
): Merge {
  const clashes: Clash[] = [];
  const pick: Pick = (place, [was, my, their], finer) => {
    if (isSame(was, my)) return their;
    if (isSame(was, their) || isSame(my, their)) return my;
    const combined = finer?.();
    if (combined !== undefined) return combined;
    clashes.push({ place, mine: my, theirs: their });
    return yielded.has(place) ? their : my;
  };
  const sides = [base, mine, theirs] as const;
  const stages = mergeStages(
    pick,
    each(sides, ({ stages }) => stages),
  );
  const settings = mergeFields(
    pick,
    'Pipeline',
    each(sides, (side) => ({ ...side, stages: [] })),
  );
  return { merged: { ...settings, stages }, clashes };
}

function each<T, U>([base, mine, theirs]: Sides<T>, part: (side: T) => U): Sides<U> {
  return [part(base), part(mine), part(theirs)];
}

function mergeFields<T extends object>(pick: Pick, place: string, sides: Sides<T>): T {
  const keys = new Set(sides.flatMap((side) => Object.keys(side) as (keyof T & string)[]));
  const entries = [...keys].map((key) => [
    key,
    pick(
      `${place} › ${key}`,
      each(sides, (side) => side[key]),
    ),
  ]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

function mergeStages(pick: Pick, sides: Sides<readonly StageDefinition[]>): StageDefinition[] {
  const names = each(sides, (stages) => stages.map(({ name }) => name));
  const isOnAllSides = (name: string): boolean => names.every((side) => side.includes(name));
  const order = [
    ...pick(
      'The order of stages',
      each(names, (side) => side.filter(isOnAllSides)),
    ),
  ];
  for (const side of [names[1], names[2]]) {
    for (const [at, name] of side.entries()) {
      if (!order.includes(name)) order.splice(order.indexOf(side[at - 1]) + 1, 0, name);
    }
  }
  return order.flatMap((name) => {
    const versions = each(sides, (stages) => stages.find((stage) => stage.name === name));
    const [was, my, their] = versions;
    return pick(name, versions, () => was && my && their && mergeStage(pick, [was, my, their])) ?? [];
  });
}

function mergeStage(pick: Pick, sides: Sides<StageDefinition>): StageDefinition {
  const { name } = sides[0];
  const lists = each(sides, ({ components }) => components);
  return {
    name,
    tolerance: pick(
      `${name} › tolerance`,
      each(sides, ({ tolerance }) => tolerance),
    ),
    components: pick(`${name} › components`, lists, () => mergeInPlace(pick, name, lists) ?? mergeInsertions(lists)),
  };
}

/** For sides that only changed settings. Two components of one kind may have swapped, so those must not both be touched. */
function mergeInPlace(
  pick: Pick,
  stage: string,
  lists: Sides<readonly ComponentEntry[]>,
): ComponentEntry[] | undefined {
  const [kinds, ...others] = each(lists, (list) => list.map(({ component }) => component));
  const hasMoved = (list: readonly ComponentEntry[]): boolean =>
    list.some((entry, at) => !isSame(entry, lists[0][at]) && lists[0].some((was) => isSame(was, entry)));
  if (others.some((other) => !isSame(other, kinds)) || lists.some(hasMoved)) return undefined;
  return kinds.map((kind, at) => {
    const place = `${stage} › ${kinds.length > 1 ? `${at + 1}. ` : ''}${kind}`;
    const entries = each(lists, (list) => list[at]);
    const config = mergeFields(
      pick,
      `${place} settings`,
      each(entries, ({ config }) => config),
    );
    return {
      ...mergeFields(
        pick,
        place,
        each(entries, (entry) => ({ ...entry, config: {} })),
      ),
      config,
    };
  });
}

/** For sides that only inserted components. Where both did so at one place, theirs come first. */
function mergeInsertions([base, mine, theirs]: Sides<readonly ComponentEntry[]>): ComponentEntry[] | undefined {
  const [myGaps, theirGaps] = [mine, theirs].map((list) => {
    const gaps: ComponentEntry[][] = [[]];
    for (const entry of list) {
      if (isSame(entry, base[gaps.length - 1])) gaps.push([]);
      else gaps[gaps.length - 1].push(entry);
    }
    return gaps;
  });
  if (myGaps.length <= base.length || theirGaps.length <= base.length) return undefined;
  return theirGaps.flatMap((gap, at) => [
    ...gap,
    ...myGaps[at].filter((entry) => !gap.some((other) => isSame(other, entry))),
    ...base.slice(at, at + 1),
  ]);
}
