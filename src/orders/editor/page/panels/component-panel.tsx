import type { JSX } from 'preact';
import type { ConfigField } from '../../../components/config-schema.js';
import type { ComponentEntry } from '../../../pipelines/pipeline-definition.js';
import type { Editing } from '../editing/editing.js';
import { type Place, spliced } from '../editing/places.js';
import { ConfigForm } from '../fields/config-form.js';
import { usePalette } from '../palette.js';
import { PanelHeading } from './panel-heading.js';

interface Props {
  readonly editing: Editing;
  readonly entry: ComponentEntry;
  readonly place: Place;
}

const LABEL: ConfigField[] = [
  { name: 'label', label: 'Label', kind: 'text', default: '', help: 'What it is for, in this pipeline.' },
];

export function ComponentPanel({ editing, entry, place }: Props): JSX.Element {
  const kind = usePalette().kindOf(entry.component);
  const inspected = editing.inspection?.values[place.stage]?.[place.index];
  const declared = inspected?.component === entry.component ? inspected : undefined;
  const schema = kind?.schema ?? [];
  const strays = Object.keys(entry.config).filter((key) => !schema.some(({ name }) => name === key));
  const change = (changes: Partial<ComponentEntry>, field?: string): void =>
    editing.change(spliced(editing.pipeline, place, 1, { ...entry, ...changes }), field);
  const removeStrays = (): void =>
    change({ config: Object.fromEntries(Object.entries(entry.config).filter(([key]) => !strays.includes(key))) });

  return (
    <>
      <PanelHeading
        context={editing.pipeline.stages[place.stage].name}
        title={entry.component}
        description={kind?.description}
      />
      <dl class="declared">
        <Keys title="Reads" keys={declared?.reads} />
        <Keys title="Writes" keys={declared?.writes} />
        <Keys title="Context" keys={declared?.contextReads} />
      </dl>
      <ConfigForm schema={schema} config={entry.config} onChange={(config, field) => change({ config }, field)} />
      {kind && strays.length > 0 && (
        <button type="button" class="button danger" onClick={removeStrays}>
          Remove unknown settings: {strays.join(', ')}
        </button>
      )}
      <ConfigForm
        schema={LABEL}
        config={{ label: entry.label ?? '' }}
        onChange={({ label }) => change({ label: String(label) || undefined }, 'entry label')}
      />
    </>
  );
}

function Keys({ title, keys }: { title: string; keys?: readonly string[] }): JSX.Element {
  return (
    <div class={title.toLowerCase()}>
      <dt>{title}</dt>
      <dd>
        {!keys?.length && <small>{keys ? 'nothing declared' : '…'}</small>}
        {keys?.map((key) => (
          <code title={key.endsWith('?') ? 'It may be missing.' : undefined}>{key}</code>
        ))}
      </dd>
    </div>
  );
}
