import { parseJsonExactly } from '../model/value.ts';
import { HttpRefusal, overLimit } from './refusals.ts';
import type { Settings } from './settings.ts';

/** A request's body, without ever holding more of it than the limit. */
export async function readBody(request: Request, { maxBodyBytes }: Settings): Promise<string> {
  const tooLarge = () => overLimit('maxBodyBytes', `The body is larger than ${maxBodyBytes} bytes`, 413);
  const declared = request.headers.get('content-length');
  if (Number(declared) > maxBodyBytes) throw tooLarge();
  if (declared !== null) return request.text().catch(cutShort);

  const reader = request.body?.getReader();
  const chunks: Uint8Array[] = [];
  for (let size = 0; reader; ) {
    const { value } = await reader.read().catch(cutShort);
    if (!value) break;
    size += value.length;
    if (size > maxBodyBytes) {
      discard(reader).catch(() => {});
      throw tooLarge();
    }
    chunks.push(value);
  }
  return Buffer.concat(chunks).toString();
}

/** The client's reset connection is not to be taken for the database's. */
function cutShort(): never {
  throw new HttpRefusal(400, 'BAD_USER_INPUT', 'The body was cut short');
}

/** Cancelling would close the socket before the client has read why. */
async function discard(reader: { read(): Promise<{ done: boolean }> }): Promise<void> {
  while (!(await reader.read()).done);
}

/** `what` names the text for a refusal. Numbers keep every digit. */
export function parseJson(json: string, what: string): unknown {
  try {
    return parseJsonExactly(json);
  } catch {
    throw new HttpRefusal(400, 'BAD_USER_INPUT', `${what} is not valid JSON`);
  }
}

/** The members of a list or an object. A scalar has none. */
export function membersOfJson(value: unknown): readonly unknown[] | undefined {
  return typeof value === 'object' && value !== null ? Object.values(value) : undefined;
}
