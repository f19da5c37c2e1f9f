import type { JSX } from 'preact';
import type { ComponentEntry } from '../../../pipelines/pipeline-definition.js';
import { Icon, IconButton } from '../controls/icon.js';
import { usePalette } from '../palette.js';
import { type Editing, problemsAt, toneOf } from './editing.js';
import { currentIf, isInsertKey } from './list-keyboard.js';
import { idOf, moved, type Place, placeBeside, spliced } from './places.js';

interface Props {
  readonly editing: Editing;
  readonly entry: ComponentEntry;
  readonly place: Place;
  readonly isUnsaved: boolean;
  /** What is being dragged would land before this one. */
  readonly isDropTarget: boolean;
  onDrag(place?: Place): void;
  onInsert(place: Place): void;
}

export function ComponentCard({
  editing,
  entry,
  place,
  isUnsaved,
  isDropTarget,
  onDrag,
  onInsert,
}: Props): JSX.Element {
  const { pipeline, selection } = editing;
  const kind = usePalette().kindOf(entry.component);
  const problems = problemsAt(editing, place);
  const isSelected = idOf(selection) === idOf(place);

  const move = (step: -1 | 1): void => {
    const to = placeBeside(pipeline, place, step);
    if (!to) return;
    editing.change(moved(pipeline, place, to));
    editing.select(to, 'list');
  };
  const remove = (): void => {
    editing.change(spliced(pipeline, place, 1));
    editing.select({ stage: place.stage }, 'list');
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.ctrlKey || event.metaKey) return;
    if (event.altKey && event.key === 'ArrowUp') move(-1);
    else if (event.altKey && event.key === 'ArrowDown') move(1);
    else if (event.key === 'Delete' || event.key === 'Backspace') remove();
    else if (isInsertKey(event)) onInsert(place);
    else if (event.key === 'Enter') editing.select(place, 'settings');
    else return;
    event.preventDefault();
  };
  const onDragStart = (event: DragEvent): void => {
    event.dataTransfer?.setData('text/plain', entry.component);
    onDrag(place);
  };

  return (
    <li
      class={`card ${isSelected ? 'selected' : ''} ${isDropTarget ? 'drop-before' : ''}`}
      draggable
      onDragStart={onDragStart}
      onDragEnd={() => onDrag()}
    >
      <button
        type="button"
        id={idOf(place)}
        class="place"
        {...currentIf(isSelected)}
        onClick={() => editing.select(place)}
        onKeyDown={onKeyDown}
      >
        <Icon name={kind?.schema.some((field) => field.kind === 'script') ? 'code' : 'block'} />
        <span>
          <strong>{entry.component}</strong>
          <small>{entry.label || kind?.description}</small>
        </span>
        {problems.length > 0 && (
          <span class={`badge ${toneOf(problems)}`}>{toneOf(problems) === 'bad' ? 'error' : 'warning'}</span>
        )}
        {isUnsaved && <i class="dot" role="img" aria-label="unsaved" title="Not saved" />}
      </button>
      {isSelected && (
        <div class="card-actions">
          <IconButton icon="plus" label="Insert before" onClick={() => onInsert(place)} />
          <IconButton icon="up" label="Move up" isOff={!placeBeside(pipeline, place, -1)} onClick={() => move(-1)} />
          <IconButton icon="down" label="Move down" isOff={!placeBeside(pipeline, place, 1)} onClick={() => move(1)} />
          <IconButton icon="trash" label="Delete component" onClick={remove} />
        </div>
      )}
    </li>
  );
}
