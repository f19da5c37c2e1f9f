import type { ComponentChildren, JSX } from 'preact';

interface Props {
  readonly context: string;
  readonly title: string;
  readonly description?: string;
  readonly children?: ComponentChildren;
}

export function PanelHeading({ context, title, description, children }: Props): JSX.Element {
  return (
    <header class="panel-heading">
      <div>
        <small>{context}</small>
        <h2 id="settings-title" tabIndex={-1}>
          {title}
        </h2>
        {description && <p>{description}</p>}
      </div>
      {children}
    </header>
  );
}
