import { useLayoutEffect, useState } from 'preact/hooks';

/** In the order of the menu. `key` goes to the section after `g`. */
export const SECTIONS = [
  { name: 'overview', title: 'Overview', key: 'o' },
  { name: 'tables', title: 'Tables', key: 't' },
  { name: 'listeners', title: 'Listeners', key: 'l' },
  { name: 'members', title: 'Members', key: 'm' },
  { name: 'statements', title: 'Statements', key: 's' },
  { name: 'connections', title: 'Connections', key: 'c' },
  { name: 'sql', title: 'SQL', key: 'q' },
] as const;

export type Section = (typeof SECTIONS)[number];

export interface Route {
  readonly section: Section;
  /** What follows the section in the address. */
  readonly path: readonly string[];
}

/** An address that means nothing leads to the first section. */
function currentRoute(): Route {
  try {
    const [, name, ...path] = location.hash.split('/').map(decodeURIComponent);
    return { section: SECTIONS.find((section) => section.name === name) ?? SECTIONS[0], path };
  } catch {
    return { section: SECTIONS[0], path: [] };
  }
}

export function goTo(name: Section['name']): void {
  location.hash = `#/${name}`;
}

export function useRoute(): Route {
  const [route, setRoute] = useState(currentRoute);
  useLayoutEffect(() => {
    const follow = (): void => setRoute(currentRoute());
    addEventListener('hashchange', follow);
    return () => removeEventListener('hashchange', follow);
  }, []);
  return route;
}
