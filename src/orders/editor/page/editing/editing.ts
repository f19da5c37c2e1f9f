import type { Problem } from '../../../pipelines/check-pipeline.js';
import type { PipelineDefinition } from '../../../pipelines/pipeline-definition.js';
import type { InspectionReply } from '../../replies.js';
import type { Selection } from './places.js';

/** The open pipeline, as its parts see and change it. */
export interface Editing {
  readonly name: string;
  readonly pipeline: PipelineDefinition;
  readonly selection: Selection;
  /** It follows the pipeline by a moment. */
  readonly inspection?: InspectionReply;
  /** `field` names what is being typed in. */
  change(next: PipelineDefinition, field?: string): void;
  /** Shows its settings. `focus` moves the keyboard's focus to its place in the list, or to those settings. */
  select(selection: Selection, focus?: 'list' | 'settings'): void;
}

export function selectionOf({ stages }: PipelineDefinition, { stage, index }: Problem): Selection {
  const at = stages.findIndex(({ name }) => name.trim() === stage);
  return at < 0 ? {} : { stage: at, index };
}

export function problemsAt({ pipeline, inspection }: Editing, { stage, index }: Selection): Problem[] {
  return (inspection?.problems ?? []).filter((problem) => {
    const place = selectionOf(pipeline, problem);
    return place.stage === stage && place.index === index;
  });
}

export function toneOf(problems: readonly Problem[]): 'bad' | 'warn' {
  return problems.some(({ severity }) => severity === 'error') ? 'bad' : 'warn';
}
