import type { JSX } from 'preact';
import type { StoredPipeline } from '../../../pipelines/pipeline-store.js';
import { api, pipelinePath } from '../api.js';
import { FormDialog } from '../controls/dialog.js';
import { usePalette } from '../palette.js';
import { useAction } from '../use-action.js';
import { NameField } from './name-field.js';

interface Props {
  onCreated(saved: StoredPipeline): void;
  onClose(): void;
}

export function NewDialog({ onCreated, onClose }: Props): JSX.Element {
  const { templates } = usePalette();
  const action = useAction();
  const create = async ({ name, template }: Record<string, string>): Promise<void> => {
    const note = `from the template ${template}`;
    // A template may have settings that are yet to be filled in.
    const body = { definition: templates[template], expectedVersion: 0, note, despiteErrors: true };
    onCreated(await api('PUT', pipelinePath(name), body));
    onClose();
  };
  return (
    <FormDialog
      title="New pipeline"
      submitLabel="Create"
      {...{ action, onClose }}
      onSubmit={(fields) => action.run(() => create(fields))}
    >
      <NameField />
      <fieldset class="options">
        <legend>Template</legend>
        {Object.entries(templates).map(([name, { description }]) => (
          <label>
            <input type="radio" name="template" value={name} defaultChecked={name === 'empty'} required />
            <span>
              <strong>{name}</strong>
              <small>{description}</small>
            </span>
          </label>
        ))}
      </fieldset>
    </FormDialog>
  );
}
