import { useEffect, useState } from 'preact/hooks';
import { type Load, messageOf } from './request.ts';

const POLL_MS = 700;

export interface Loading<Data> {
  /** While `stale`, it answers an earlier input. */
  readonly data?: Data;
  readonly error?: string;
  readonly stale: boolean;
  reload(): void;
}

/**
 * Loads whenever `input` changes in value, and again and again while `isMoving` says so. The last answer stays
 * meanwhile; where that would mislead, give the component a `key`.
 */
export function useLoad<Input, Data>(
  load: Load<Input, Data>,
  input: Input,
  isMoving?: (data: Data) => boolean,
): Loading<Data> {
  const key = JSON.stringify(input);
  const [round, setRound] = useState(0);
  const [answer, setAnswer] = useState<{ key?: string; data?: Data; error?: string }>({});
  const reload = (): void => setRound((last) => last + 1);

  useEffect(() => {
    const request = new AbortController();
    const { signal } = request;
    let timer: number | undefined;
    setAnswer((last) => (last.error ? {} : last));
    load(input, signal).then(
      (data) => {
        if (signal.aborted) return;
        setAnswer({ key, data });
        if (isMoving?.(data)) timer = setTimeout(reload, POLL_MS);
      },
      (error: unknown) => {
        if (!signal.aborted) setAnswer({ key, error: messageOf(error) });
      },
    );
    return () => {
      request.abort();
      clearTimeout(timer);
    };
  }, [key, round]);

  return { data: answer.data, error: answer.error, stale: answer.key !== key, reload };
}
