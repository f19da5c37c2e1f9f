import type { JSX } from 'preact';
import type { ErrorLevel } from '../../../components/component.js';
import type { ConfigField } from '../../../components/config-schema.js';
import { IconButton } from '../controls/icon.js';
import type { Editing } from '../editing/editing.js';
import { withStage } from '../editing/places.js';
import { ConfigForm } from '../fields/config-form.js';
import { PanelHeading } from './panel-heading.js';

const TOLERANCES = ['1: stop at a warning', '2: stop at a failure', '3: never stop'];
const SCHEMA: ConfigField[] = [
  { name: 'name', label: 'Stage name', kind: 'text', default: '', required: true },
  {
    name: 'tolerance',
    label: 'Error tolerance',
    kind: 'choice',
    default: TOLERANCES[1],
    choices: TOLERANCES,
    help: 'The highest level that a component may give without stopping the run.',
  },
];

export function StagePanel({ editing, stage }: { editing: Editing; stage: number }): JSX.Element {
  const { pipeline } = editing;
  const { stages } = pipeline;
  const { name, tolerance } = stages[stage];
  const move = (to: number): void => {
    editing.change({ ...pipeline, stages: stages.with(stage, stages[to]).with(to, stages[stage]) });
    editing.select({ stage: to }, 'list');
  };
  const remove = (): void => {
    editing.change({ ...pipeline, stages: stages.toSpliced(stage, 1) });
    editing.select({}, 'list');
  };
  return (
    <>
      <PanelHeading context={`Stage ${stage + 1} of ${stages.length}`} title={name}>
        <IconButton icon="up" label="Move stage up" isOff={stage === 0} onClick={() => move(stage - 1)} />
        <IconButton icon="down" label="Move stage down" isOff={!stages[stage + 1]} onClick={() => move(stage + 1)} />
        <IconButton icon="trash" label="Delete stage" onClick={remove} />
      </PanelHeading>
      <ConfigForm
        schema={SCHEMA}
        config={{ name, tolerance: TOLERANCES[tolerance - 1] }}
        onChange={(values, field) => {
          const level = (TOLERANCES.indexOf(String(values.tolerance)) + 1) as ErrorLevel;
          editing.change(withStage(pipeline, stage, { name: String(values.name), tolerance: level }), field);
        }}
      />
    </>
  );
}
