export type Turn = <T>(work: () => Promise<T>) => Promise<T>;

/**
 * Lends a transaction to the application's code. Its calls run one at a time, even those that it did not await,
 * and one that fails makes the whole fail. None runs afterwards, when the connection is another transaction's.
 */
export async function takingTurns<T>(code: (turn: Turn) => Promise<T>): Promise<T> {
  let [queue, isOver]: [Promise<unknown>, boolean] = [Promise.resolve(), false];
  const turn: Turn = (work) => {
    if (isOver)
      return Promise.reject(new Error('The transaction has ended: await each call before returning'));
    const result = queue.then(work);
    queue = result;
    result.catch(() => {});
    return result;
  };
  try {
    return await code(turn);
  } finally {
    isOver = true;
    await queue;
  }
}
