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

/** The items, called `tag`, of a sharing rule or a territory assignment rule. */
export function readCriteria(catalogue: Catalogue, object: string, rule: Element, tag: string): Criteria {
  const items = childrenOf(rule, tag).map((item) => {
    refuseOtherTags(item, ['field', 'operation', 'value']);
    const written = requiredText(item, 'field');
    const [first = '', ...rest] = written.split('.');
    const field = rest.length > 0 && catalogue.objects.find(first) === object ? rest.join('.') : written;
    return {
      field: catalogue.fieldsOf(object).spell(field),
      operation: choiceIn(item, 'operation', OPERATIONS) ?? missing(item, 'operation'),
      value: textIn(item, 'value') ?? '',
    };
  });
  return { items, booleanFilter: textIn(rule, 'booleanFilter') };
}
