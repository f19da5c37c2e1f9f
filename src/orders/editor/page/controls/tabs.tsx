import type { ComponentChildren, JSX } from 'preact';

interface Props<Name extends string> {
  readonly labels: Readonly<Record<Name, ComponentChildren>>;
  readonly current: Name;
  readonly children: ComponentChildren;
  onSelect(name: Name): void;
}

export function Tabs<Name extends string>({ labels, current, children, onSelect }: Props<Name>): JSX.Element {
  const names = Object.keys(labels) as Name[];
  const onKeyDown = (event: KeyboardEvent): void => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (step === undefined) return;
    const next = names[(names.indexOf(current) + step + names.length) % names.length];
    onSelect(next);
    document.getElementById(`tab-${next}`)?.focus();
  };
  return (
    <>
      <div class="tabs" role="tablist" onKeyDown={onKeyDown}>
        {names.map((name) => (
          <button
            key={name}
            id={`tab-${name}`}
            type="button"
            role="tab"
            aria-selected={name === current}
            tabIndex={name === current ? 0 : -1}
            onClick={() => onSelect(name)}
          >
            {labels[name]}
          </button>
        ))}
      </div>
      <div class="tab-panel" role="tabpanel" aria-labelledby={`tab-${current}`} key={current}>
        {children}
      </div>
    </>
  );
}
