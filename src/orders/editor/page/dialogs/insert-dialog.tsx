import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { ComponentEntry } from '../../../pipelines/pipeline-definition.js';
import type { ComponentKind } from '../../replies.js';
import { Dialog } from '../controls/dialog.js';
import { defaultsOf } from '../fields/field-control.js';
import { usePalette } from '../palette.js';

interface Props {
  readonly stage: string;
  onPick(entry: ComponentEntry): void;
  onClose(): void;
}

/** Offers the components that suit the stage. A search, or the checkbox, brings in the rest. */
export function InsertDialog({ stage, onPick, onClose }: Props): JSX.Element {
  const [search, setSearch] = useState('');
  const [showsAll, setShowsAll] = useState(false);
  const sought = search.trim().toLowerCase();
  const rank = ({ name, stages }: ComponentKind): number => {
    if (sought !== '' && name.toLowerCase().includes(sought)) return name.length === sought.length ? -2 : -1;
    if (stages === undefined) return 1;
    return stages.some((other) => other.toLowerCase() === stage.trim().toLowerCase()) ? 0 : 2;
  };
  const kinds = usePalette()
    .components.filter((kind) => `${kind.name} ${kind.description}`.toLowerCase().includes(sought))
    .filter((kind) => showsAll || sought !== '' || rank(kind) < 2)
    .sort((a, b) => rank(a) - rank(b));
  const pick = ({ name, schema }: ComponentKind): void => onPick({ component: name, config: defaultsOf(schema) });
  const onKeyDown = (event: JSX.TargetedKeyboardEvent<HTMLFormElement>): void => {
    const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (step === undefined) return;
    event.preventDefault();
    const stops = [...event.currentTarget.querySelectorAll<HTMLElement>('[name=search], .choices button')];
    stops[stops.indexOf(event.target as HTMLElement) + step]?.focus();
  };
  const submit = (event: Event): void => {
    event.preventDefault();
    if (kinds.length > 0) pick(kinds[0]);
  };

  return (
    <Dialog title={`Insert into ${stage}`} onClose={onClose}>
      <form class="insert" onKeyDown={onKeyDown} onSubmit={submit}>
        <div class="insert-filter">
          <input
            name="search"
            aria-label="Search components"
            placeholder="Search components"
            autocomplete="off"
            autofocus
            onInput={(event) => setSearch(event.currentTarget.value)}
          />
          <label>
            <input type="checkbox" checked={showsAll} onChange={() => setShowsAll(!showsAll)} /> Show all
          </label>
        </div>
        <ul class="choices dialog-body">
          {kinds.length === 0 && <li>No component matches.</li>}
          {kinds.map((kind) => (
            <li key={kind.name}>
              <button type="button" onClick={() => pick(kind)}>
                <span>
                  <strong>{kind.name}</strong>
                  <small>{kind.description}</small>
                </span>
                <span class="badge">{kind.stages?.[0] ?? 'any stage'}</span>
              </button>
            </li>
          ))}
        </ul>
      </form>
    </Dialog>
  );
}
