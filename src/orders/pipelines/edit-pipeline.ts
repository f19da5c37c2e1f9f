// Each edit gives a new definition. Stages are named in any letter case, and places count from 0.
import { OrderError } from '../order-error.js';
import type { ComponentEntry, PipelineDefinition, StageDefinition } from './pipeline-definition.js';

export function findStage(definition: PipelineDefinition, name: string): StageDefinition {
  const stage = definition.stages.find((known) => known.name.toLowerCase() === name.toLowerCase());
  if (stage !== undefined) return stage;
  const names = definition.stages.map((known) => known.name).join(', ') || 'none';
  throw new OrderError(`there is no stage ${name} (stages: ${names})`, 'notFound');
}

export function findComponent(definition: PipelineDefinition, stage: string, index: number): ComponentEntry {
  const { name, components } = findStage(definition, stage);
  if (components[index] !== undefined) return components[index];
  throw new OrderError(`stage ${name} has no such place: it has ${components.length} components`, 'notFound');
}

/** At the end, unless a place is given. */
export function insertStage(
  definition: PipelineDefinition,
  stage: StageDefinition,
  index?: number,
): PipelineDefinition {
  return { ...definition, stages: inserted(definition.stages, stage, index) };
}

export function changeStage(
  definition: PipelineDefinition,
  name: string,
  changes: Partial<StageDefinition>,
): PipelineDefinition {
  const stage = findStage(definition, name);
  return { ...definition, stages: definition.stages.with(definition.stages.indexOf(stage), { ...stage, ...changes }) };
}

export function removeStage(definition: PipelineDefinition, name: string): PipelineDefinition {
  return {
    ...definition,
    stages: definition.stages.toSpliced(definition.stages.indexOf(findStage(definition, name)), 1),
  };
}

/** At the end of the stage, unless a place is given. */
export function insertComponent(
  definition: PipelineDefinition,
  stage: string,
  entry: ComponentEntry,
  index?: number,
): PipelineDefinition {
  return changeStage(definition, stage, {
    components: inserted(findStage(definition, stage).components, entry, index),
  });
}

export function removeComponent(definition: PipelineDefinition, stage: string, index: number): PipelineDefinition {
  findComponent(definition, stage, index);
  return changeStage(definition, stage, { components: findStage(definition, stage).components.toSpliced(index, 1) });
}

export function replaceComponent(
  definition: PipelineDefinition,
  stage: string,
  index: number,
  entry: ComponentEntry,
): PipelineDefinition {
  return insertComponent(removeComponent(definition, stage, index), stage, entry, index);
}

/** `toIndex` is its place afterwards. */
export function moveComponent(
  definition: PipelineDefinition,
  stage: string,
  index: number,
  toStage: string,
  toIndex?: number,
): PipelineDefinition {
  const entry = findComponent(definition, stage, index);
  return insertComponent(removeComponent(definition, stage, index), toStage, entry, toIndex);
}

function inserted<T>(values: readonly T[], value: T, index = values.length): T[] {
  if (Number.isInteger(index) && index >= 0 && index <= values.length) return values.toSpliced(index, 0, value);
  throw new OrderError(`there is no such place among ${values.length}`);
}
