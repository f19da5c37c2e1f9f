import { useState } from 'preact/hooks';

export interface Action {
  /** Why the last one failed. */
  readonly error: Error | null;
  run(work: () => Promise<unknown>): void;
}

/** For a page's buttons that change something on the server. `onDone` is called whatever the outcome. */
export function useAction(onDone: () => void): Action {
  const [error, setError] = useState<Error | null>(null);
  return {
    error,
    run: (work) =>
      void work()
        .then(() => setError(null), setError)
        .then(onDone),
  };
}
