import { useEffect, useState } from 'preact/hooks';
import { messageOf } from '../../order-error.js';

export interface Loaded<T> {
  /** The last that was loaded. It stays while the next is on its way. */
  readonly value?: T;
  readonly error: string;
}

/** Loads again whenever `inputs` change, once they have rested for `delayMs`. An answer that was overtaken is dropped. */
export function useLoaded<T>(load: () => Promise<T>, inputs: unknown[], delayMs = 0): Loaded<T> {
  const [loaded, setLoaded] = useState<Loaded<T>>({ error: '' });
  useEffect(() => {
    let isCurrent = true;
    const timer = setTimeout(async () => {
      const next = await load().then(
        (value) => ({ value, error: '' }),
        (error) => ({ error: messageOf(error) }),
      );
      if (isCurrent) setLoaded((last) => ({ ...last, ...next }));
    }, delayMs);
    return () => {
      isCurrent = false;
      clearTimeout(timer);
    };
  }, inputs);
  return loaded;
}
