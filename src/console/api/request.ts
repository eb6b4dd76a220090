import { session, signOut } from './session.ts';

interface Reply<Data> {
  readonly data?: Data | null;
  readonly errors?: readonly {
    readonly message: string;
    readonly path?: readonly unknown[];
    readonly extensions?: { readonly code?: string };
  }[];
}

interface Options {
  readonly signal?: AbortSignal;
  /** The Id of the user to ask as. The gateway audits each such request. */
  readonly runAs?: string;
}

/** The console's only door to the gateway. It throws an error whose message is fit to show. */
export async function request<Data>(query: string, variables: object, options: Options = {}): Promise<Data> {
  const { signal, runAs } = options;
  const response = await fetch('graphql', {
    method: 'POST',
    signal,
    headers: {
      accept: 'application/json',
      'content-type': 'application/json',
      authorization: `Bearer ${session.get().token}`,
      ...(runAs && { 'rowcause-run-as': runAs }),
    },
    body: JSON.stringify({ query, variables }),
  }).catch((cause: unknown) => {
    throw new Error('The gateway cannot be reached.', { cause });
  });
  const { data, errors = [] }: Reply<Data> = await response.json().catch(() => ({}));
  // A hidden field of a record comes as null, and the rest of the reply is good.
  const error = errors.find(
    ({ path = [], extensions }) =>
      extensions?.code !== 'FIELD_NOT_READABLE' || typeof path.at(-2) !== 'number',
  );
  if (data && !error) return data;
  const message =
    (error ?? errors[0])?.message ?? `The gateway answered with status ${response.status} and no data.`;
  // Only the administrators' fields are forbidden to anyone.
  if (error?.extensions?.code === 'FORBIDDEN') signOut("That token is not an administrator's.");
  // With `runAs`, the refusal may be of the other user.
  if (response.status === 401 && !runAs) signOut(message);
  throw new Error(message);
}

export type Load<Input, Data> = (input: Input, signal?: AbortSignal) => Promise<Data>;

/** A GraphQL document as a function of its variables. */
export function operation<Data, Variables extends object = object>(document: string): Load<Variables, Data> {
  return (variables, signal) => request(document, variables, { signal });
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
