import type { ExecutionResult } from 'graphql';
import { isAsyncIterable, type Plugin } from 'graphql-yoga';
import { isAdministrator } from '../../access/permissions.ts';
import type { Caller } from '../authenticate.ts';
import { HttpRefusal, unauthenticated } from '../refusals.ts';
import { maskError } from './errors.ts';

/** How often a stream with no events is checked. */
const IDLE_CHECK_MS = 60_000;
const DONE = { done: true, value: undefined } as const;

type Step = IteratorResult<ExecutionResult, undefined>;
type Results = ExecutionResult | AsyncIterableIterator<ExecutionResult>;

/**
 * Ends a subscription, or a reply in parts, when its request would no longer be let in. Its last result says why.
 * `callerIn` is given the operation's context.
 */
export function useStreamCheck<Context extends object>(
  callerIn: (context: Context) => Caller | undefined,
): Required<Pick<Plugin<Context>, 'onExecute' | 'onSubscribe'>> {
  const check =
    (context: Context) =>
    ({ result, setResult }: { result: Results; setResult(result: Results): void }): void => {
      if (!isAsyncIterable(result)) return;
      const caller = callerIn(context);
      if (caller) setResult(whileAdmitted(result, caller));
    };
  return {
    onExecute: ({ args }) => ({ onExecuteDone: check(args.contextValue) }),
    onSubscribe: ({ args }) => ({ onSubscribeResult: check(args.contextValue) }),
  };
}

/** Throws what a new request with the same headers would get. */
async function confirm({ session, token }: Caller): Promise<void> {
  if (token && Date.now() >= token.expiresAt) throw unauthenticated('The token has expired');
  if (!session) return;
  await session.refresh();
  const { org, user } = session.viewer;
  if (token) {
    const holder = token.userIn(org);
    if (holder.seq !== (session.actor ?? user).seq) throw unauthenticated('The token now names another user');
    if (session.actor && !isAdministrator(holder))
      throw new HttpRefusal(403, 'FORBIDDEN', 'Only an administrator may send Rowcause-Run-As');
  }
  if (!user.active) throw unauthenticated('The user is no longer active');
}

/** Not a generator, whose `return` would wait for the event that it is awaiting. */
function whileAdmitted(
  results: AsyncIterable<ExecutionResult>,
  caller: Caller,
): AsyncIterableIterator<ExecutionResult> {
  const source = results[Symbol.asyncIterator]();
  const expiresAt = caller.token?.expiresAt ?? Number.POSITIVE_INFINITY;
  let isOver = false;

  async function next(): Promise<Step> {
    if (isOver) return DONE;
    const coming = source.next();
    while (!isOver) {
      const step = await within(Math.min(expiresAt - Date.now(), IDLE_CHECK_MS), coming);
      if (isOver || step?.done) break;
      try {
        await confirm(caller);
      } catch (error) {
        await end();
        return { value: { errors: [maskError(error)] } };
      }
      if (step) return step;
    }
    return DONE;
  }

  async function end(): Promise<Step> {
    // The source may be a generator that answers only after its next event, and nobody is left to tell of a fault.
    if (!isOver) Promise.resolve(source.return?.()).catch(() => {});
    isOver = true;
    return DONE;
  }

  const stream = { next, return: end, [Symbol.asyncIterator]: () => stream };
  return stream;
}

/** Undefined if the time is up first. */
function within<T>(ms: number, promise: Promise<T>): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, Math.max(ms, 0), undefined).unref();
    Promise.resolve(promise)
      .then(resolve, reject)
      .finally(() => clearTimeout(timer));
  });
}
