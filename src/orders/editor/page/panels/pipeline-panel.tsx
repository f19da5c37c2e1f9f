import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { ConfigField } from '../../../components/config-schema.js';
import type { JsonObject } from '../../../model/dictionary.js';
import { api, pipelinePath } from '../api.js';
import { FormDialog } from '../controls/dialog.js';
import type { Editing } from '../editing/editing.js';
import { ConfigForm } from '../fields/config-form.js';
import { useTyped } from '../fields/use-typed.js';
import { usePalette } from '../palette.js';
import { useAction } from '../use-action.js';
import { PanelHeading } from './panel-heading.js';

interface Props {
  readonly editing: Editing;
  readonly names: readonly string[];
  onDeleted(): void;
}

const NONE = '(none)';
const INPUTS: ConfigField = {
  name: 'inputs',
  label: 'Inputs',
  kind: 'text',
  default: '',
  help: 'The keys that the caller supplies, with commas between. If empty, all without a leading underscore.',
};
const SHORTCUTS = [
  ['↑ ↓', 'Go through the stages'],
  ['Alt ↑ ↓', 'Move a component'],
  ['Enter', 'Edit its settings'],
  ['Esc', 'Back to the list'],
  ['+', 'Insert a component'],
  ['Delete', 'Delete it'],
  ['Ctrl Z', 'Undo'],
  ['Ctrl Enter', 'Try the order'],
  ['Ctrl S', 'Save'],
];

export function PipelinePanel({ editing, names, onDeleted }: Props): JSX.Element {
  const { name, pipeline } = editing;
  const { description = '', transacted, runFirst = NONE } = pipeline;
  const [isDeleting, setIsDeleting] = useState(false);
  const isNeeded = usePalette().shopPipelines.includes(name);
  const deletion = useAction();
  const [inputs, typeInputs] = useTyped(
    pipeline.inputs,
    (keys) => keys?.join(', ') ?? '',
    (text) => text.match(/[^\s,]+/g) ?? undefined,
    (keys) => editing.change({ ...pipeline, inputs: keys }, 'inputs'),
  );
  const schema: ConfigField[] = [
    { name: 'description', label: 'Description', kind: 'text', default: '' },
    {
      name: 'transacted',
      label: 'Transacted',
      kind: 'boolean',
      default: false,
      help: 'It commits all of its writes or none.',
    },
    {
      name: 'runFirst',
      label: 'Run first',
      kind: 'choice',
      default: NONE,
      choices: [...new Set([NONE, ...names.filter((other) => other !== name), runFirst])],
      help: 'A pipeline that must succeed before this one, in the same transaction.',
    },
  ];
  const change = (values: JsonObject, field: string): void => {
    const isEmpty = values[field] === '' || (field === 'runFirst' && values[field] === NONE);
    editing.change({ ...pipeline, [field]: isEmpty ? undefined : values[field] }, field);
  };

  return (
    <>
      <PanelHeading context="Pipeline" title={name} description="Select a stage or a component to configure it.">
        {!isNeeded && (
          <button type="button" class="button small danger" onClick={() => setIsDeleting(true)}>
            Delete pipeline
          </button>
        )}
      </PanelHeading>
      <ConfigForm schema={schema} config={{ description, transacted, runFirst }} onChange={change} />
      <ConfigForm schema={[INPUTS]} config={{ inputs }} onChange={(values) => typeInputs(String(values.inputs))} />
      <h3>Keyboard</h3>
      <dl class="shortcuts">
        {SHORTCUTS.map(([keys, effect]) => (
          <div>
            <dt>
              {keys.split(' ').map((key) => (
                <kbd>{key}</kbd>
              ))}
            </dt>
            <dd>{effect}</dd>
          </div>
        ))}
      </dl>
      {isDeleting && (
        <FormDialog
          title={`Delete ${name}?`}
          submitLabel="Delete for good"
          isDangerous
          action={deletion}
          onSubmit={() => deletion.run(() => api('DELETE', pipelinePath(name)).then(onDeleted))}
          onClose={() => setIsDeleting(false)}
        >
          <p>Its whole history goes with it, and this cannot be undone.</p>
        </FormDialog>
      )}
    </>
  );
}
