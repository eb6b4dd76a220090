import { useState } from 'preact/hooks';
import { messageOf } from './request.ts';

interface Action {
  readonly busy: boolean;
  readonly error?: string;
  /** Does nothing while the last one is still under way. */
  run(work: () => Promise<void>): Promise<void>;
}

/** The state of something that a button starts. */
export function useAction(): Action {
  const [state, setState] = useState<Omit<Action, 'run'>>({ busy: false });
  async function run(work: () => Promise<void>): Promise<void> {
    if (state.busy) return;
    setState({ busy: true });
    try {
      await work();
      setState({ busy: false });
    } catch (error) {
      setState({ busy: false, error: messageOf(error) });
    }
  }
  return { ...state, run };
}
