import { jsonParser, type Token } from 'stream-json/core/parser.js';
import { quote } from '../../model/errors.ts';
import type { TextSource } from './read-text.ts';
import { FileError, type SourceFile } from './table.ts';

/** Numbers and booleans are kept as they are written, so that no digit is lost. */
export type Json = string | null | Json[] | JsonObject;

export interface JsonObject {
  readonly line: number;
  readonly members: Map<string, Json>;
}

export function asObject(json: Json | undefined): JsonObject | undefined {
  return typeof json === 'object' && json !== null && !Array.isArray(json) ? json : undefined;
}

export interface JsonItems {
  /** `plan` for the items of a top-level array, `tree` for those of a top-level `records`. */
  readonly kind: 'plan' | 'tree' | undefined;
  readonly items: readonly Json[];
  readonly done: number;
}

/** Streams the items of a data tree or a plan. Only one is held at a time, with the children nested in it. */
export async function* jsonItems(file: SourceFile, source: TextSource): AsyncGenerator<JsonItems> {
  const tokenize = jsonParser({ streamValues: false });
  const open: (Json[] | JsonObject)[] = [];
  const items: Json[] = [];
  let list: Json[] | undefined;
  let kind: JsonItems['kind'];
  let key = '';
  let line = 1;
  let hasStarted = false;

  const place = (value: Json): void => {
    const parent = open.at(-1);
    if (Array.isArray(parent)) parent.push(value);
    else if (parent?.members.has(key)) throw new FileError(file, `${quote(key)} is given twice`, line);
    else parent?.members.set(key, value);
  };
  const take = (token: Token): void => {
    hasStarted = true;
    if (token.name === 'keyValue') key = token.value;
    else if (token.name === 'endObject' || token.name === 'endArray') open.pop();
    else if ('value' in token) place(token.value === null ? null : String(token.value));
    else {
      const container: Json[] | JsonObject = token.name === 'startArray' ? [] : { line, members: new Map() };
      if (
        Array.isArray(container) &&
        !list &&
        (open.length === 0 || (open.length === 1 && key === 'records'))
      ) {
        list = container;
        kind = open.length === 0 ? 'plan' : 'tree';
      }
      place(container);
      open.push(container);
    }
    if (list && open.at(-1) === list) items.push(...list.splice(0));
  };

  let endedInReturn = false;
  for await (const { text, done } of source()) {
    // The tokenizer knows no positions, so it is fed a line at a time.
    for (const part of text.split(/(?<=[\r\n])/)) {
      for (const token of tokensOf(tokenize, part, file, line)) take(token);
      if (part.endsWith('\r') || (part.endsWith('\n') && !(endedInReturn && part === '\n'))) line++;
      endedInReturn = part.endsWith('\r');
    }
    yield { kind, items: items.splice(0), done };
  }
  if (open.length > 0 || !hasStarted)
    throw new FileError(file, 'it is not valid JSON: it ends too soon', line);
}

function tokensOf(
  tokenize: ReturnType<typeof jsonParser>,
  text: string,
  file: SourceFile,
  line: number,
): Token[] {
  try {
    const tokens = tokenize(text);
    return typeof tokens === 'symbol' ? [] : tokens.values;
  } catch (error) {
    const cause = error instanceof Error ? error.message.replace(/^.*?: /, '') : String(error);
    throw new FileError(file, `it is not valid JSON: ${cause}`, line);
  }
}
