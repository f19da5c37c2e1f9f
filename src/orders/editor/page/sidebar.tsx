import type { ComponentChildren, JSX } from 'preact';
import type { PipelineVersion } from '../../pipelines/pipeline-store.js';
import { Icon, IconButton } from './controls/icon.js';
import { usePalette } from './palette.js';

interface Props {
  readonly manager: string;
  readonly pipelines: readonly PipelineVersion[];
  readonly unsaved: readonly string[];
  readonly current?: string;
  readonly children: ComponentChildren;
  onNew(): void;
  onSignOut(): void;
}

export function Sidebar({ manager, pipelines, unsaved, current, children, onNew, onSignOut }: Props): JSX.Element {
  return (
    <aside class="sidebar">
      <div class="brand">
        <img src="icon.svg" alt="" />
        <div>
          <strong>Pipeline editor</strong>
          <small>{usePalette().siteName}</small>
        </div>
      </div>
      <div class="sidebar-heading">
        <h2>Pipelines</h2>
        <IconButton icon="plus" label="New pipeline" onClick={onNew} />
      </div>
      <nav aria-label="Pipelines">
        {pipelines.map(({ name, version }) => (
          <a key={name} href={`#/${name}`} aria-current={name === current ? 'page' : undefined}>
            <Icon name="flow" />
            <span>{name}</span>
            {unsaved.includes(name) ? <i class="dot" role="img" aria-label="unsaved" /> : <small>v{version}</small>}
          </a>
        ))}
      </nav>
      {children}
      <div class="account">
        <b aria-hidden="true">{[...manager][0]}</b>
        <span>{manager}</span>
        <IconButton icon="exit" label="Sign out" onClick={onSignOut} />
      </div>
    </aside>
  );
}
