import type { JSX } from 'preact';
import type { Problem } from '../../../pipelines/check-pipeline.js';
import type { StoredPipeline } from '../../../pipelines/pipeline-store.js';
import { describeChanges } from '../../describe-changes.js';
import { ApiError, api, pipelinePath } from '../api.js';
import { ChangeList } from '../controls/change-list.js';
import { FormDialog } from '../controls/dialog.js';
import { Notice } from '../controls/notice.js';
import type { Draft } from '../editing/draft.js';
import { useAction } from '../use-action.js';
import { NameField } from './name-field.js';

interface Props {
  readonly draft: Draft;
  readonly asCopy: boolean;
  readonly note: string;
  readonly problems: readonly Problem[];
  onNote(note: string): void;
  onSaved(saved: StoredPipeline): void;
  /** Someone has saved this pipeline since the draft was opened. */
  onOvertaken(theirs: StoredPipeline): void;
  onClose(): void;
}

export function SaveDialog({
  draft,
  asCopy,
  note,
  problems,
  onNote,
  onSaved,
  onOvertaken,
  onClose,
}: Props): JSX.Element {
  const action = useAction();
  const changes = describeChanges(draft.base, draft.present);
  const errors = problems.filter(({ severity }) => severity === 'error');
  const isBlocked = !asCopy && errors.some(({ key }) => key === undefined);
  const save = async ({ name = draft.name, despiteErrors }: Record<string, string>): Promise<void> => {
    const expectedVersion = asCopy ? 0 : draft.version;
    const body = { definition: draft.present, expectedVersion, note, despiteErrors: despiteErrors === 'on' };
    try {
      onSaved(await api('PUT', pipelinePath(name), body));
    } catch (error) {
      if (asCopy || !(error instanceof ApiError && error.status === 409)) throw error;
      onOvertaken(await api('GET', pipelinePath(name)));
    }
  };
  return (
    <FormDialog
      title={asCopy ? 'Save as a new pipeline' : `Save ${draft.name}`}
      submitLabel={asCopy ? 'Save the copy' : `Save version ${draft.version + 1}`}
      {...{ action, isBlocked, onClose }}
      onSubmit={(fields) => action.run(() => save(fields))}
    >
      <p>{asCopy ? `The saved ${draft.name} stays as it is.` : 'The next order uses these changes.'}</p>
      {asCopy && <NameField />}
      <label class="field">
        <span>Note for the history</span>
        <input
          value={note}
          maxLength={1000}
          autofocus={!asCopy}
          onInput={(event) => onNote(event.currentTarget.value)}
        />
      </label>
      {changes.length > 0 && <ChangeList changes={changes} />}
      {errors.length > 0 && (
        <Notice tone="bad">
          <strong>
            {isBlocked
              ? 'This pipeline cannot run. Correct it, or keep it for later with Save as.'
              : 'Orders may fail with this pipeline.'}
          </strong>
          {errors.map(({ component, message }) => (
            <p>{component ? `${component}: ${message}` : message}</p>
          ))}
          {!isBlocked && (
            <label>
              <input type="checkbox" name="despiteErrors" required /> Save it all the same
            </label>
          )}
        </Notice>
      )}
    </FormDialog>
  );
}
