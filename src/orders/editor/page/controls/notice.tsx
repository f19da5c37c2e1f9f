import type { ComponentChildren, JSX } from 'preact';

interface Props {
  readonly tone: 'good' | 'warn' | 'bad' | 'accent';
  readonly children: ComponentChildren;
}

/** Shows nothing while it has nothing to say. */
export function Notice({ tone, children }: Props): JSX.Element | null {
  if (!children) return null;
  return (
    <div class={`notice ${tone}`} role={tone === 'bad' ? 'alert' : 'status'}>
      {children}
    </div>
  );
}
