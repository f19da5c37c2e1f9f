import type { PipelineDefinition, StageDefinition } from '../pipelines/pipeline-definition.js';
import { isSame } from './is-same.js';
import { matchComponents } from './match-components.js';

export interface Difference {
  readonly kind: 'added' | 'removed' | 'moved' | 'changed';
  readonly place: string;
  readonly before?: unknown;
  readonly after?: unknown;
}

/** What an edit did, in a manager's terms. It is empty only if the two are the same. */
export function describeChanges(before: PipelineDefinition, after: PipelineDefinition): Difference[] {
  const places = after.stages.map(({ name }) => before.stages.findIndex((stage) => stage.name === name));
  return [
    ...changedFields('Pipeline', { ...before, stages: [] }, { ...after, stages: [] }),
    ...after.stages.flatMap((stage, at): Difference[] => {
      if (places[at] >= 0) return changedStage(before.stages[places[at]], stage);
      return [{ kind: 'added', place: `Stage ${stage.name}` }, ...changedStage({ ...stage, components: [] }, stage)];
    }),
    ...removedOrMoved(
      before.stages.map(({ name }) => `Stage ${name}`),
      places,
      'The order of stages',
    ),
  ];
}

function changedStage(before: StageDefinition, after: StageDefinition): Difference[] {
  const places = matchComponents(before.components, after.components);
  const namesOf = ({ components }: StageDefinition): string[] =>
    components.map(({ component, label }) => `${after.name} › ${component}${label ? ` (${label})` : ''}`);
  return [
    ...changedFields(after.name, { tolerance: before.tolerance }, { tolerance: after.tolerance }),
    ...namesOf(after).flatMap((place, at): Difference[] => {
      const [was, now] = [before.components[places[at]], after.components[at]];
      if (was === undefined) return [{ kind: 'added', place }];
      return [
        ...changedFields(place, { label: was.label }, { label: now.label }),
        ...changedFields(place, was.config, now.config),
      ];
    }),
    ...removedOrMoved(namesOf(before), places, `${after.name} › the order of components`),
  ];
}

function changedFields(place: string, before: object, after: object): Difference[] {
  const [was, now] = [new Map(Object.entries(before)), new Map(Object.entries(after))];
  return [...new Set([...was.keys(), ...now.keys()])]
    .filter((key) => !isSame(was.get(key), now.get(key)))
    .map((key) => ({ kind: 'changed', place: `${place} › ${key}`, before: was.get(key), after: now.get(key) }));
}

/** `places` says where in `earlierNames` each of today's elements was, or has -1 for a new one. */
function removedOrMoved(earlierNames: readonly string[], places: readonly number[], listName: string): Difference[] {
  const removed = earlierNames.filter((_, at) => !places.includes(at));
  const isReordered = places.filter((place) => place >= 0).some((place, at, kept) => place < kept[at - 1]);
  const changes = removed.map((place): Difference => ({ kind: 'removed', place }));
  return isReordered ? [...changes, { kind: 'moved', place: listName }] : changes;
}
