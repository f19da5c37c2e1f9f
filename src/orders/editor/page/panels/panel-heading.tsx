import type { ComponentChildren, JSX } from 'preact';
import { Notice } from '../controls/notice.js';
import { type Editing, problemsAt, toneOf } from '../editing/editing.js';

interface Props {
  readonly editing: Editing;
  readonly context: string;
  readonly title: string;
  readonly description?: string;
  readonly children?: ComponentChildren;
}

/** Names what is selected, and shows its problems. */
export function PanelHeading({ editing, context, title, description, children }: Props): JSX.Element {
  return (
    <>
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
      {problemsAt(editing, editing.selection).map((problem) => (
        <Notice tone={toneOf([problem])}>{problem.message}</Notice>
      ))}
    </>
  );
}
