import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { PipelineDefinition } from '../../../pipelines/pipeline-definition.js';
import type { StoredPipeline } from '../../../pipelines/pipeline-store.js';
import { describeChanges } from '../../describe-changes.js';
import { mergePipelines } from '../../merge-pipelines.js';
import { ChangeList, linesOf } from '../controls/change-list.js';
import { FormDialog } from '../controls/dialog.js';
import { Notice } from '../controls/notice.js';
import type { Draft } from '../editing/draft.js';

interface Props {
  readonly draft: Draft;
  readonly theirs: StoredPipeline;
  onMerged(merged: PipelineDefinition): void;
  onSaveAs(): void;
  onClose(): void;
}

/** Combines a draft with a version that was saved meanwhile. The manager decides each clash; none has a default. */
export function MergeDialog({ draft, theirs, onMerged, onSaveAs, onClose }: Props): JSX.Element {
  const [yielded, setYielded] = useState<ReadonlySet<string>>(new Set());
  const { merged, clashes } = mergePipelines(draft.base, draft.present, theirs.definition, yielded);
  const choose = (place: string, yields: boolean): void =>
    setYielded(new Set(yields ? [...yielded, place] : [...yielded].filter((other) => other !== place)));
  const option = (place: string, title: string, value: unknown, yields: boolean): JSX.Element => (
    <label>
      <input type="radio" name={place} required onChange={() => choose(place, yields)} />
      <span>
        <strong>{title}</strong>
        <pre>{linesOf(value).join('\n') || '(nothing)'}</pre>
      </span>
    </label>
  );
  return (
    <FormDialog
      title={`${theirs.savedBy || 'Someone'} saved version ${theirs.version} while you were editing`}
      isWide
      submitLabel="Combine and review"
      moreButtons={
        <button type="button" class="button quiet" onClick={onSaveAs}>
          Save mine as a copy
        </button>
      }
      onSubmit={() => onMerged(merged)}
      onClose={onClose}
    >
      <p>Nothing was overwritten. Since version {draft.version}, this has changed:</p>
      <ChangeList changes={describeChanges(draft.base, theirs.definition)} />
      <Notice tone={clashes.length === 0 ? 'good' : 'warn'}>
        {clashes.length === 0
          ? 'Your changes and theirs fit together.'
          : 'You both changed the following. Choose which to keep; all else is combined.'}
      </Notice>
      {clashes.map((clash) => (
        <fieldset key={clash.place} class="options side-by-side">
          <legend>{clash.place}</legend>
          {option(clash.place, 'Keep mine', clash.mine, false)}
          {option(clash.place, 'Keep theirs', clash.theirs, true)}
        </fieldset>
      ))}
    </FormDialog>
  );
}
