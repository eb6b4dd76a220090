import { storageOf } from '../../model/build-objects.ts';
import { memoize } from '../../model/memo.ts';
import { type FieldDefinition, type FieldType, findNamed, type Value } from '../../model/object.ts';
import { parseValue } from '../../model/value.ts';
import { childOf, childrenOf, flagIn, requiredText, textIn } from './element.ts';
import { percentDecoded, withoutNamespace } from './names.ts';
import { type Component, documentsOf, type Source } from './source.ts';

type Picklist = Pick<FieldDefinition, 'values' | 'restricted' | 'defaultValue'>;

/** Newer API versions end the name of a global value set in `__gvs`, in some places and not in others. */
function valueSetName({ namespace }: Source, written: string): string {
  return withoutNamespace(written, namespace).replace(/__gvs$/i, '');
}

const globalValueSets = memoize(
  (source: Source) =>
    new Map(
      documentsOf(source, 'globalValueSet').map(({ name, element }) => [valueSetName(source, name), element]),
    ),
);

export function readPicklist(
  source: Source,
  object: string,
  { name, element }: Component,
  existing: Picklist | undefined,
): Picklist {
  const valueSet = childOf(element, 'valueSet');
  const legacy = childOf(element, 'picklist');
  const setName = textIn(valueSet, 'valueSetName');
  const global = setName ? findNamed(globalValueSets(source), valueSetName(source, setName)) : undefined;
  if (setName && !global) {
    const { values, restricted, defaultValue } = existing ?? {};
    const outcome = values ? 'keeps the values that it has' : 'takes any value';
    source.warnings.add(
      element,
      `the value set ${setName} is not in the project, so ${object}.${name} ${outcome}`,
    );
    return { values, restricted, defaultValue };
  }
  const entries = [
    ...childrenOf(global, 'customValue'),
    ...childrenOf(childOf(valueSet, 'valueSetDefinition'), 'value'),
    ...childrenOf(legacy, 'picklistValues'),
  ]
    .filter((entry) => flagIn(entry, 'isActive') !== false)
    .map((entry) => {
      const written = requiredText(entry, 'fullName');
      return { value: legacy ? percentDecoded(written) : written, isDefault: flagIn(entry, 'default') };
    });
  if (entries.length === 0) return {};
  return {
    values: entries.map(({ value }) => value),
    restricted: flagIn(valueSet, 'restricted') ?? flagIn(legacy, 'restrictedPicklist'),
    defaultValue: entries.find(({ isDefault }) => isDefault)?.value,
  };
}

/** A default is a formula. One that is just a literal is kept. */
export function readDefault(
  { warnings }: Source,
  object: string,
  { name, element }: Component,
  type: FieldType,
): Value | undefined {
  const formula = textIn(element, 'defaultValue');
  if (formula === undefined) return undefined;
  const value = parseValue(storageOf(type), literalIn(formula));
  if (value === undefined)
    warnings.tally(element, 'skipped default values that are formulas', `${object}.${name}`);
  // A formula gives a percentage as a fraction.
  return type === 'Percent' && typeof value === 'string' ? parseValue('number', `${value}e2`) : value;
}

const ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t' };

function literalIn(formula: string): string | undefined {
  if (/^(?:true|false|[+-]?[\d.]+)$/i.test(formula)) return formula.toLowerCase();
  const quoted = /^(["'])((?:\\.|(?!\1)[^\\])*)\1$/s.exec(formula)?.[2];
  return quoted?.replace(/\\(.)/gs, (_, escaped: string) => ESCAPES[escaped] ?? escaped);
}
