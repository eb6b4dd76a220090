import { quote } from '../../model/errors.ts';
import { type Criteria, OPERATIONS } from '../../model/rule.ts';
import type { Catalogue } from './catalogue.ts';
import {
  childrenOf,
  choiceIn,
  type Element,
  missing,
  refuseOtherTags,
  requiredText,
  textIn,
} from './element.ts';
import type { Source } from './source.ts';

/** The items, called `tag`, of a sharing rule or a territory assignment rule. */
export function readCriteria(
  source: Source,
  catalogue: Catalogue,
  object: string,
  rule: Element,
  tag: string,
): Criteria {
  const items = childrenOf(rule, tag).map((item) => {
    refuseOtherTags(item, ['field', 'operation', 'value']);
    const written = requiredText(item, 'field');
    const [first = '', ...rest] = written.split('.');
    const field = rest.length > 0 && catalogue.objects.find(first) === object ? rest.join('.') : written;
    warnOfLookalikes(source, item, 'value');
    return {
      field: catalogue.fieldsOf(object).spell(field),
      operation: choiceIn(item, 'operation', OPERATIONS) ?? missing(item, 'operation'),
      value: textIn(item, 'value') ?? '',
    };
  });
  return { items, booleanFilter: textIn(rule, 'booleanFilter') };
}

/** Spaces that are not the plain one, and characters of no width. The joiners are left out: scripts and emoji need them. */
const INVISIBLE = /[\u00a0\u00ad\u2000-\u200b\u200e\u200f\u202f\u2060\ufeff]/;

/** Pasted text can look like a record's value and differ from it. `notEqual` would then match the records that it was to keep back. */
export function warnOfLookalikes({ warnings }: Source, parent: Element, tag: string): void {
  const text = textIn(parent, tag) ?? '';
  const warn = (what: string): void =>
    warnings.add(
      parent,
      `${quote(text)} has ${what}, so it differs from the same text as typed; type it again`,
    );
  if (INVISIBLE.test(text)) warn('a special space or an invisible character');
  else if (text !== text.normalize()) warn('accents that are separate characters');
}
