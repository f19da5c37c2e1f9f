import type { JSX } from 'preact';

/** Only the selected place is a stop for the Tab key, so the way from the list to the settings is short. */
export function currentIf(isCurrent: boolean): { 'aria-current': boolean; tabIndex: number } {
  return { 'aria-current': isCurrent, tabIndex: isCurrent ? 0 : -1 };
}

export function isInsertKey({ key, ctrlKey, metaKey }: KeyboardEvent): boolean {
  return (key === '+' || key === 'Insert') && !ctrlKey && !metaKey;
}

/** Selects the place that an arrow key, Home or End leads to. */
export function stepFocus(event: JSX.TargetedKeyboardEvent<HTMLElement>): void {
  const places = [...event.currentTarget.querySelectorAll<HTMLElement>('.place')];
  const at = places.indexOf(event.target as HTMLElement);
  const next = places[{ ArrowUp: at - 1, ArrowDown: at + 1, Home: 0, End: places.length - 1 }[event.key] ?? -1];
  if (at < 0 || event.altKey || !next) return;
  event.preventDefault();
  next.focus();
  next.click();
}
