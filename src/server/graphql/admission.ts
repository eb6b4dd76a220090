/** Runs `work` when there is room for it. `share` is the part of the whole that it needs, from 0 to 1. */
export type Admit = <T>(share: number, work: () => T | Promise<T>) => Promise<T>;

/** Lets work start in the order that it came, while the shares of all that runs add up to no more than 1. */
export function createAdmission(): Admit {
  const running = new Set<{ readonly share: number }>();
  const waiting: { readonly share: number; readonly start: () => void }[] = [];

  function startWhatFits(): void {
    for (let [next] = waiting; next; [next] = waiting) {
      if ([...running].reduce((sum, { share }) => sum + share, next.share) > 1) return;
      running.add(next);
      waiting.shift();
      next.start();
    }
  }

  return async (share, work) => {
    const ticket = { share, start: () => {} };
    await new Promise<void>((start) => {
      waiting.push(Object.assign(ticket, { start }));
      startWhatFits();
    });
    try {
      return await work();
    } finally {
      running.delete(ticket);
      startWhatFits();
    }
  };
}
