import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { ComponentEntry, PipelineDefinition } from '../../../pipelines/pipeline-definition.js';
import { isSame } from '../../is-same.js';
import { Icon, IconButton } from '../controls/icon.js';
import { InsertDialog } from '../dialogs/insert-dialog.js';
import { ComponentCard } from './component-card.js';
import type { Editing } from './editing.js';
import { currentIf, isInsertKey, stepFocus } from './list-keyboard.js';
import { idOf, moved, type Place, spliced } from './places.js';

const STOPS = ['stops at a warning', '', 'never stops'];

/** The pipeline from top to bottom. The arrow keys go from place to place in it. */
export function StageList({ editing, base }: { editing: Editing; base: PipelineDefinition }): JSX.Element {
  const { pipeline, selection } = editing;
  const [insertAt, setInsertAt] = useState<Place>();
  const [dragged, setDragged] = useState<Place>();
  const [gap, setGap] = useState<Place>();

  const insert = (place: Place, entry: ComponentEntry): void => {
    setInsertAt(undefined);
    editing.change(spliced(pipeline, place, 0, entry));
    editing.select(place, 'settings');
  };
  const addStage = (): void => {
    const { stages } = pipeline;
    let number = stages.length + 1;
    while (stages.some(({ name }) => name.toLowerCase() === `stage ${number}`)) number++;
    editing.change({ ...pipeline, stages: [...stages, { name: `Stage ${number}`, tolerance: 2, components: [] }] });
    editing.select({ stage: stages.length }, 'settings');
  };
  const dragOver = (event: JSX.TargetedDragEvent<HTMLElement>, stage: number): void => {
    if (!dragged) return;
    event.preventDefault();
    const boxes = Array.from(event.currentTarget.querySelectorAll('.card'), (card) => card.getBoundingClientRect());
    setGap({ stage, index: boxes.filter(({ top, height }) => top + height / 2 < event.clientY).length });
  };
  const drop = (event: DragEvent): void => {
    if (!dragged || !gap) return;
    event.preventDefault();
    const to = { ...gap, index: gap.index - Number(gap.stage === dragged.stage && gap.index > dragged.index) };
    if (!isSame(dragged, to)) editing.change(moved(pipeline, dragged, to));
    editing.select(to, 'list');
    drag(undefined);
  };
  const drag = (place?: Place): void => {
    setDragged(place);
    setGap(undefined);
  };

  return (
    <section class="stages" aria-label="Stages" onKeyDown={stepFocus}>
      <button
        type="button"
        id={idOf({})}
        class="place overview"
        {...currentIf(selection.stage === undefined)}
        onClick={() => editing.select({})}
      >
        <Icon name="flow" />
        <span>
          <strong>Pipeline settings</strong>
          <small>{pipeline.description}</small>
        </span>
        {pipeline.runFirst && <span class="badge">after {pipeline.runFirst}</span>}
        {pipeline.transacted && <span class="badge accent">transacted</span>}
      </button>
      <ol>
        {pipeline.stages.map(({ name, tolerance, components }, stage) => {
          const saved = base.stages.find((other) => other.name === name)?.components ?? [];
          const end = { stage, index: components.length };
          const gapAt = gap?.stage === stage ? gap.index : -1;
          return (
            <li class="stage" aria-label={name} onDragOver={(event) => dragOver(event, stage)} onDrop={drop}>
              <div class="stage-head">
                <button
                  type="button"
                  id={idOf({ stage })}
                  class="place"
                  {...currentIf(idOf(selection) === idOf({ stage }))}
                  onKeyDown={(event) => {
                    if (!isInsertKey(event)) return;
                    event.preventDefault();
                    setInsertAt(end);
                  }}
                  onClick={() => editing.select({ stage })}
                >
                  <b>{stage + 1}</b>
                  <span>{name}</span>
                  <small>{STOPS[tolerance - 1]}</small>
                </button>
                <IconButton
                  icon="plus"
                  label={`Insert into ${name}`}
                  tabIndex={idOf(selection) === idOf({ stage }) ? 0 : -1}
                  onClick={() => setInsertAt(end)}
                />
              </div>
              <ol class={gapAt === components.length ? 'drop-last' : ''}>
                {components.map((entry, index) => (
                  <ComponentCard
                    {...{ editing, entry }}
                    place={{ stage, index }}
                    isUnsaved={!saved.some((other) => isSame(other, entry))}
                    isDropTarget={gapAt === index}
                    onDrag={drag}
                    onInsert={setInsertAt}
                  />
                ))}
              </ol>
            </li>
          );
        })}
      </ol>
      <button type="button" class="button quiet" onClick={addStage}>
        <Icon name="plus" /> Add a stage
      </button>
      {insertAt && (
        <InsertDialog
          stage={pipeline.stages[insertAt.stage].name}
          onPick={(entry) => insert(insertAt, entry)}
          onClose={() => setInsertAt(undefined)}
        />
      )}
    </section>
  );
}
