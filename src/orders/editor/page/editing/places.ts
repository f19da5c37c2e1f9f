import type { ComponentEntry, PipelineDefinition, StageDefinition } from '../../../pipelines/pipeline-definition.js';

/** A component's place, by positions from 0. Stages are not named here, since a name may be half typed. */
export interface Place {
  readonly stage: number;
  readonly index: number;
}

/** A component, a stage if it has no `index`, or the pipeline itself if it is empty. */
export type Selection = Partial<Place>;

export function entryAt(
  { stages }: PipelineDefinition,
  { stage = -1, index = -1 }: Selection,
): ComponentEntry | undefined {
  return stages[stage]?.components[index];
}

/** The selection, or what contained it if it is gone, as after an undo. */
export function nearestPlace(pipeline: PipelineDefinition, selection: Selection): Selection {
  if (entryAt(pipeline, selection)) return selection;
  return pipeline.stages[selection.stage ?? -1] ? { stage: selection.stage } : {};
}

export function withStage(
  pipeline: PipelineDefinition,
  at: number,
  changes: Partial<StageDefinition>,
): PipelineDefinition {
  return { ...pipeline, stages: pipeline.stages.with(at, { ...pipeline.stages[at], ...changes }) };
}

/** Removes `count` components at a place, and puts `entries` there. */
export function spliced(
  pipeline: PipelineDefinition,
  { stage, index }: Place,
  count: number,
  ...entries: ComponentEntry[]
): PipelineDefinition {
  return withStage(pipeline, stage, {
    components: pipeline.stages[stage].components.toSpliced(index, count, ...entries),
  });
}

/** `to` is where the component is afterwards. */
export function moved(pipeline: PipelineDefinition, from: Place, to: Place): PipelineDefinition {
  return spliced(spliced(pipeline, from, 1), to, 0, pipeline.stages[from.stage].components[from.index]);
}

/** Where one step up or down leads. From the end of a stage, that is into the next. */
export function placeBeside({ stages }: PipelineDefinition, { stage, index }: Place, step: -1 | 1): Place | undefined {
  if (stages[stage].components[index + step]) return { stage, index: index + step };
  const next = stages[stage + step];
  return next && { stage: stage + step, index: step === 1 ? 0 : next.components.length };
}

export function idOf({ stage, index }: Selection): string {
  return `place-${stage ?? ''}-${index ?? ''}`;
}
