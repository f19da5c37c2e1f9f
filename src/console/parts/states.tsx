// What stands in the place of data that is absent.
import type { ComponentChildren, JSX } from 'preact';
import { GriddError, QueryError } from '../../client/index.js';
import { isDenied, type Reading } from '../session/use-reading.js';
import { Icon, type IconName } from './icon.js';
import { OpenInEditor, SqlText } from './sql-text.js';

interface EmptyProps {
  readonly icon: IconName;
  readonly title: string;
  /** What to do about it. */
  readonly children: ComponentChildren;
  readonly example?: string;
}

export function Empty({ icon, title, children, example }: EmptyProps): JSX.Element {
  return (
    <div class="empty">
      <span class="empty-icon">
        <Icon name={icon} />
      </span>
      <h3>{title}</h3>
      <p>{children}</p>
      {example && (
        <>
          <pre>
            <SqlText sql={example} />
          </pre>
          <OpenInEditor sql={example} class="button primary" />
        </>
      )}
    </div>
  );
}

export function Failure({ error }: { readonly error: Error | null | undefined }): JSX.Element | null {
  if (!error) return null;
  return (
    <div class="notice bad" role="alert">
      <Icon name="alert" />
      <div>
        <strong>{error.message}</strong> {error instanceof GriddError && <code>{error.code}</code>}
        {error instanceof QueryError && [error.detail, error.hint].map((line) => line && <p key={line}>{line}</p>)}
      </div>
    </div>
  );
}

interface LoadedProps<T> {
  readonly reading: Reading<T>;
  children(value: T): ComponentChildren;
}

export function Loaded<T>({ reading: { value, error }, children }: LoadedProps<T>): JSX.Element {
  if (value !== undefined) return <>{children(value)}</>;
  if (error === undefined) return <p class="loading">Loading…</p>;
  if (!isDenied(error)) return <Failure error={error} />;
  return (
    <Empty icon="lock" title="Your user may not see this">
      Log in as an ADMIN user, or ask one for the right. The server says: {error.message}.
    </Empty>
  );
}
