import { useLayoutEffect, useState } from 'preact/hooks';

const STORAGE_KEY = 'gridd-theme';
const THEMES = ['system', 'light', 'dark'] as const;
type Theme = (typeof THEMES)[number];

/** A browser that blocks storage throws at any use of it. The choice then lasts as long as the page. */
function withStorage<T>(work: (storage: Storage) => T): T | undefined {
  try {
    return work(localStorage);
  } catch {
    return undefined;
  }
}

function storedTheme(): Theme {
  const stored = withStorage((storage) => storage.getItem(STORAGE_KEY));
  return THEMES.find((theme) => theme === stored) ?? 'system';
}

/** The theme, and a function that moves on to the next. */
export function useTheme(): readonly [Theme, () => void] {
  const [theme, setTheme] = useState(storedTheme);
  useLayoutEffect(() => {
    document.documentElement.dataset.theme = theme;
    withStorage((storage) => storage.setItem(STORAGE_KEY, theme));
  }, [theme]);
  return [theme, () => setTheme(THEMES[(THEMES.indexOf(theme) + 1) % THEMES.length])];
}
