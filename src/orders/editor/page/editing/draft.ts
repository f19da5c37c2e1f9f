import type { PipelineDefinition } from '../../../pipelines/pipeline-definition.js';
import { isSame } from '../../is-same.js';

const MAX_UNDO_STEPS = 200;

/** A pipeline as it is being edited. */
export interface Draft {
  readonly name: string;
  /** The saved version that the edits started from. */
  readonly version: number;
  readonly base: PipelineDefinition;
  readonly present: PipelineDefinition;
  readonly past: readonly PipelineDefinition[];
  readonly future: readonly PipelineDefinition[];
  /** The field of the last edit. Typing on in it adds no step to undo. */
  readonly lastField?: string;
}

export function draftOf(saved: { name: string; version: number; definition: PipelineDefinition }): Draft {
  const { name, version, definition } = saved;
  return { name, version, base: definition, present: definition, past: [], future: [] };
}

export function isDirty({ base, present }: Draft): boolean {
  return !isSame(base, present);
}

export function edited(draft: Draft, present: PipelineDefinition, field?: string): Draft {
  const isTyping = field !== undefined && field === draft.lastField;
  const past = isTyping ? draft.past : [...draft.past, draft.present].slice(-MAX_UNDO_STEPS);
  return { ...draft, present, past, future: [], lastField: field };
}

export function undone(draft: Draft): Draft {
  const present = draft.past.at(-1);
  if (present === undefined) return draft;
  const future = [draft.present, ...draft.future];
  return { ...draft, present, past: draft.past.slice(0, -1), future, lastField: undefined };
}

export function redone(draft: Draft): Draft {
  const [present, ...future] = draft.future;
  return present ? { ...draft, present, past: [...draft.past, draft.present], future, lastField: undefined } : draft;
}
