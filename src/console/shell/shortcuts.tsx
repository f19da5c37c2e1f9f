import type { JSX } from 'preact';
import { useLayoutEffect } from 'preact/hooks';
import { Dialog } from '../parts/controls.js';
import { goTo, SECTIONS } from './routes.js';

export const MODIFIER = /Mac|iP/.test(navigator.platform) ? '⌘' : 'Ctrl';

const SHORTCUTS: readonly (readonly [string, string])[] = [
  ...SECTIONS.map(({ key, title }) => [`Go to ${title}`, `g ${key}`] as const),
  ["Go to the page's filter", '/'],
  ['Leave a field or the editor', 'Esc'],
  ['Run', `${MODIFIER} Enter`],
  ['Explain', `${MODIFIER} Shift Enter`],
  ['Complete a name', 'Ctrl Space'],
  ['Move in rows or buckets', '← →'],
  ['Show this list', '?'],
];

/** Keys act only outside fields and dialogs, and without a modifier. */
export function useShortcuts(showHelp: () => void): void {
  useLayoutEffect(() => {
    let lastKey = '';
    const onKey = (event: KeyboardEvent): void => {
      const { key } = event;
      const target = event.composedPath()[0] as HTMLElement;
      const section = lastKey === 'g' ? SECTIONS.find((each) => each.key === key) : undefined;
      lastKey = '';
      if (event.ctrlKey || event.metaKey || event.altKey || document.querySelector('dialog[open]')) return;
      if (target.isContentEditable || target.matches('input')) {
        if (key === 'Escape' && !event.defaultPrevented) document.querySelector('main')?.focus();
        return;
      }
      lastKey = key;
      if (section) goTo(section.name);
      else if (key === '?') showHelp();
      else if (key === '/') document.querySelector<HTMLElement>('input[type=search]')?.focus();
      else return;
      event.preventDefault();
    };
    addEventListener('keydown', onKey);
    return () => removeEventListener('keydown', onKey);
  }, []);
}

export function ShortcutList({ onClose }: { onClose(): void }): JSX.Element {
  return (
    <Dialog title="Keyboard shortcuts" closeLabel="Close" onClose={onClose}>
      <dl class="facts">
        {SHORTCUTS.map(([effect, keys]) => (
          <div key={effect}>
            <dt>{effect}</dt>
            <dd class="tools">
              {keys.split(' ').map((key) => (
                <kbd key={key}>{key}</kbd>
              ))}
            </dd>
          </div>
        ))}
      </dl>
    </Dialog>
  );
}
