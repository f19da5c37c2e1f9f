import type { JSX } from 'preact';

const PATHS = {
  plus: 'M8 3v10M3 8h10',
  up: 'M8 13V3M4 7l4-4 4 4',
  down: 'M8 3v10M4 9l4 4 4-4',
  trash: 'M2.5 4.5h11M6 4.5v-2h4v2M4 4.5l.6 9h6.8l.6-9',
  close: 'M4 4l8 8M12 4l-8 8',
  undo: 'M5.5 3l-3 3 3 3M2.5 6H10a3.5 3.5 0 0 1 0 7H7',
  redo: 'M10.5 3l3 3-3 3M13.5 6H6a3.5 3.5 0 0 0 0 7h3',
  play: 'M4.5 2.8v10.4L13 8z',
  block: 'M8 1.8l5.5 3.1v6.2L8 14.2l-5.5-3.1V4.9zM2.5 4.9L8 8l5.5-3.1M8 8v6.2',
  code: 'M5 4.5L1.5 8 5 11.5M11 4.5L14.5 8 11 11.5M9 3l-2 10',
  flow: 'M3 3.5h.01M3 8h.01M3 12.5h.01M6.5 3.5h7M6.5 8h5M6.5 12.5h7',
  exit: 'M6.5 2.5h-4v11h4M10.5 5l3 3-3 3M13.5 8H6',
} as const;

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { readonly name: IconName }): JSX.Element {
  return (
    <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}

interface IconButtonProps {
  readonly icon: IconName;
  readonly label: string;
  /** The button keeps the keyboard's focus, as a disabled one would not. */
  readonly isOff?: boolean;
  readonly tabIndex?: number;
  onClick(): void;
}

export function IconButton({ icon, label, isOff = false, tabIndex, onClick }: IconButtonProps): JSX.Element {
  return (
    <button
      type="button"
      class="button quiet square"
      tabIndex={tabIndex}
      title={label}
      aria-label={label}
      aria-disabled={isOff}
      onClick={() => isOff || onClick()}
    >
      <Icon name={icon} />
    </button>
  );
}
