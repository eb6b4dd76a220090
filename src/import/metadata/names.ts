import { checkName } from '../../admin/validate-names.ts';
import { at } from '../../model/errors.ts';
import { fold } from '../../model/fold.ts';
import { remember } from '../../model/memo.ts';
import type { Place } from './element.ts';

/** CumulusCI's stand-ins for the project's namespace, in the text of files and in their names. */
const NAMESPACE_TOKEN = /%%%NAMESPACE(?:D_ORG)?%%%|___NAMESPACE(?:D_ORG)?___/g;

/** Takes the project's own namespace off every name in `text`: `acme__Order__c` becomes `Order__c`. */
export function withoutNamespace(text: string, namespace: string): string {
  const plain = text.replace(NAMESPACE_TOKEN, '');
  if (!namespace) return plain;
  // In `acme__c`, the word is the name itself.
  return plain.replace(new RegExp(`\\b${namespace}__(?!(?:p?[cr]|mdt|[bexs])\\b)`, 'gi'), '');
}

/** The names of one kind of thing. The first spelling of each is kept, and every other is matched to it. */
export class Names {
  readonly #spellings = new Map<string, string>();
  readonly #namespace: string;

  constructor(namespace: string, known: Iterable<string> = []) {
    this.#namespace = namespace;
    for (const name of known) this.#spellings.set(fold(name), name);
  }

  find(written: string): string | undefined {
    return this.#spellings.get(fold(written)) ?? this.#spellings.get(fold(this.#bare(written)));
  }

  /** The spelling to use, whether or not the thing exists. */
  spell(written: string): string {
    return this.find(written) ?? this.#bare(written);
  }

  define(written: string): string {
    const name = this.spell(written);
    return remember(this.#spellings, fold(name), () => name);
  }

  #bare(written: string): string {
    return withoutNamespace(written, this.#namespace);
  }
}

/** Standard names start with a capital, which keeps them apart from the names built into the GraphQL API. */
export function capitalized(name: string): string {
  return name.includes('__') ? name.replace(/__C$/, '__c') : name.charAt(0).toUpperCase() + name.slice(1);
}

export function checkedName(
  { file, line }: Place,
  kind: Parameters<typeof checkName>[0],
  name: string,
  noun?: string,
): string {
  at(`${file} line ${line}`, () => checkName(kind, name, noun));
  return name;
}

/** Salesforce percent-encodes the punctuation in the names of files. */
export function percentDecoded(text: string): string {
  return text.replace(/(?:%[0-9A-F]{2})+/gi, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString());
}
