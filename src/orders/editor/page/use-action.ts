import { useState } from 'preact/hooks';
import { messageOf } from '../../order-error.js';

export interface Action {
  readonly isBusy: boolean;
  /** Why the last run failed, or empty. */
  readonly error: string;
  /** Does nothing while an earlier run goes on. */
  run(work: () => Promise<unknown>): Promise<void>;
}

/** The state of something that a button starts. */
export function useAction(): Action {
  const [state, setState] = useState({ isBusy: false, error: '' });
  const run = async (work: () => Promise<unknown>): Promise<void> => {
    if (state.isBusy) return;
    setState({ isBusy: true, error: '' });
    setState({ isBusy: false, error: await work().then(() => '', messageOf) });
  };
  return { ...state, run };
}
