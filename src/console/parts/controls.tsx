import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { Icon } from './icon.js';

interface ChoiceProps<T extends string> {
  readonly label: string;
  readonly options: readonly T[];
  readonly value: T;
  onChange(value: T): void;
}

export function Choice<T extends string>({ label, options, value, onChange }: ChoiceProps<T>): JSX.Element {
  return (
    <fieldset class="choice" aria-label={label}>
      {options.map((option) => (
        <button key={option} type="button" aria-pressed={option === value} onClick={() => onChange(option)}>
          {option}
        </button>
      ))}
    </fieldset>
  );
}

interface SearchProps {
  readonly label: string;
  readonly value: string;
  onChange(value: string): void;
}

/** The key `/` goes to a page's first one. */
export function Search({ label, value, onChange }: SearchProps): JSX.Element {
  return (
    <label class="search">
      <Icon name="search" />
      <input
        type="search"
        aria-label={label}
        placeholder={label}
        spellcheck={false}
        value={value}
        onInput={({ currentTarget }) => onChange(currentTarget.value)}
      />
    </label>
  );
}

export function matches(search: string, ...texts: readonly (string | null)[]): boolean {
  return texts.join(' ').toLowerCase().includes(search.trim().toLowerCase());
}

interface DialogProps {
  readonly title: string;
  readonly children: ComponentChildren;
  /** Beside the button that closes it. */
  readonly action?: ComponentChildren;
  readonly closeLabel: string;
  onClose(): void;
}

/** Modal while it is rendered. The browser keeps the focus inside it, closes it on Escape, and gives the focus back. */
export function Dialog({ title, children, action, closeLabel, onClose }: DialogProps): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  useEffect(() => dialog.current?.showModal(), []);
  return (
    <dialog class="dialog" ref={dialog} aria-label={title} onClose={onClose}>
      <h2>{title}</h2>
      {children}
      <footer class="tools">
        <button type="button" class="button" onClick={() => dialog.current?.close()}>
          {closeLabel}
        </button>
        {action}
      </footer>
    </dialog>
  );
}
