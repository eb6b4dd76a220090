import { at, quote } from '../model/errors.ts';
import { and, type Filter, isIn, NO_RECORD, not, type Operand, or } from '../model/filter.ts';
import { fold } from '../model/fold.ts';
import {
  type Field,
  findLookup,
  findNamed,
  type Objects,
  objectNamed,
  type SObject,
  targetsOf,
  type Values,
} from '../model/object.ts';
import type { RestrictionRule } from '../model/rule.ts';
import { parseValue } from '../model/value.ts';
import { type Equality, parseEquality, userFieldIn } from './equality.ts';
import { invalid, operandOf } from './operands.ts';

/** A restriction or scoping rule that is ready to be asked about a user, given as their field values. */
export interface CompiledRestriction {
  /** `customPermissions` are in lower case. */
  appliesTo(user: Values, customPermissions: ReadonlySet<string>): boolean;
  /** The records that stay. */
  filterFor(user: Values): Filter;
  /** The field of the user that `userCriteria` tests, and the literals that it is compared with. */
  readonly userTest: Test | undefined;
  /** The same for each end of `recordFilter`. */
  readonly recordTests: readonly Test[];
}

export interface Test {
  readonly field: Field;
  readonly literals: readonly string[];
  readonly negated: boolean;
}

function testOf(field: Field, { against, negated }: Omit<Equality, 'path'>): Test {
  return { field, negated, literals: 'literals' in against ? against.literals : [] };
}

/** Refuses whatever it cannot evaluate, because a restriction that is dropped opens access. */
export function compileRestriction(objects: Objects, rule: RestrictionRule): CompiledRestriction {
  const place = describeRestriction(rule);
  const object = findNamed(objects, rule.object);
  if (!object) throw invalid(`${place}: there is no object ${quote(rule.object)}`);
  return {
    ...at(`${place}, userCriteria ${quote(rule.userCriteria)}`, () =>
      compileUserCriteria(objects, parseEquality(rule.userCriteria), rule),
    ),
    ...at(`${place}, recordFilter ${quote(rule.recordFilter)}`, () =>
      compileRecordFilter(objects, object, parseEquality(rule.recordFilter), rule),
    ),
  };
}

const NOUNS = { Restrict: 'restriction', Scoping: 'scoping', FieldRestrict: 'field restriction' } as const;

export function describeRestriction({ enforcementType, name }: RestrictionRule): string {
  return `${NOUNS[enforcementType]} rule ${name}`;
}

/** The custom permission that a path such as `$Permission.Contractor` names. */
export function permissionIn(path: string): string | undefined {
  return /^\$Permission\.(\w+)$/i.exec(path)?.[1];
}

function compileUserCriteria(
  objects: Objects,
  equality: Equality,
  { keepsOldCase }: RestrictionRule,
): Pick<CompiledRestriction, 'appliesTo' | 'userTest'> {
  const { path, against, negated } = equality;
  const permission = permissionIn(path)?.toLowerCase();
  if (permission) {
    const wanted = 'literals' in against ? against.literals.join().toLowerCase() : '';
    if (negated || (wanted !== 'true' && wanted !== 'false'))
      throw invalid(`${path} must equal true or false`);
    return {
      userTest: undefined,
      appliesTo: (_user, custom) => custom.has(permission) === (wanted === 'true'),
    };
  }
  const name = userFieldIn(path);
  if (!name) throw invalid('it must test $User.Field or $Permission.Name');
  const field = comparableField(objectNamed(objects, 'User'), name);
  // `'VP, Sales'` may be one title or two. Restricting the users of both readings cannot open access.
  const uncut = 'uncut' in against && field.storage === 'text' ? against.uncut : [];
  const operandsFor = compileOperands(objects, field, against);
  const foldings =
    field.storage === 'text'
      ? [fold, ...(keepsOldCase ? [(text: string) => text.toLowerCase()] : [])]
      : [String];
  const appliesTo = (user: Values): boolean => {
    const value = parseValue(field.storage, user[field.name]) ?? null;
    const operands = value === null ? [] : [...operandsFor(user), ...uncut].map(String);
    return foldings.some(
      (folded) => operands.map((each) => folded(each)).includes(folded(String(value))) !== negated,
    );
  };
  return { userTest: testOf(field, equality), appliesTo };
}

function compileRecordFilter(
  objects: Objects,
  object: SObject,
  { path, against, negated }: Equality,
  { keepsOldCase }: RestrictionRule,
): Pick<CompiledRestriction, 'filterFor' | 'recordTests'> {
  const ends = follow(objects, object, path).map((end) => ({
    ...end,
    operandsFor: compileOperands(objects, end.field, against),
  }));
  const filterFor = (user: Values): Filter =>
    or(
      ...ends.map(({ hop, field, operandsFor }): Filter => {
        const operands = operandsFor(user);
        if (operands.length === 0) return NO_RECORD;
        const tests = [isIn(field.name, operands)];
        if (keepsOldCase && field.storage === 'text')
          tests.push({ kind: 'in', field: field.name, values: operands, byLocale: true });
        const kept = and(...(negated ? tests.map(not) : tests));
        if (!hop) return kept;
        const where = negated ? and(not({ kind: 'blank', field: 'Id' }), kept) : kept;
        return { kind: 'parent', ...hop, where };
      }),
    );
  return { recordTests: ends.map(({ field }) => testOf(field, { against, negated })), filterFor };
}

/** Where a path leads. Through a lookup to several objects, it has an end in each that has the field. */
interface End {
  readonly hop?: { readonly field: string; readonly only?: string };
  readonly field: Field;
}

function follow(objects: Objects, object: SObject, path: string): End[] {
  const steps = path.split('.');
  const [first = ''] = steps;
  const startsWithObject = first.toLowerCase() === object.name.toLowerCase() && !findLookup(object, first);
  const [step = '', name, ...further] = startsWithObject && steps.length > 1 ? steps.slice(1) : steps;
  if (further.length > 0) throw invalid('it can follow one lookup, no more');
  if (name === undefined) return [{ field: comparableField(object, step) }];

  const [, relationship = step, type] = /^(\w+):(\w+)$/.exec(step) ?? [];
  const lookup = findLookup(object, relationship);
  if (!lookup) throw invalid(`${object.name} has no lookup ${quote(relationship)}`);
  const targets = targetsOf(objects, lookup).filter(
    (target) => !type || target.name.toLowerCase() === type.toLowerCase(),
  );
  if (targets.length === 0)
    throw invalid(`${lookup.name} points to ${lookup.referenceTo.join(' or ')}, not ${type}`);
  const having = targets.filter((target) => findNamed(target.fields, name));
  return (having.length > 0 ? having : targets).map((target) => ({
    hop: { field: lookup.name, ...(lookup.referenceTo.length > 1 && { only: target.name }) },
    field: comparableField(target, name),
  }));
}

function comparableField(object: SObject, name: string): Field {
  const field = findNamed(object.fields, name);
  if (!field) throw invalid(`${object.name} has no field ${quote(name)}`);
  if (field.type === 'MultiselectPicklist') {
    throw invalid(`${object.name}.${field.name} is a multi-select picklist, which cannot be compared here`);
  }
  return field;
}

/** What `field` must equal for a user: nothing, if that is a field of theirs and it is blank. */
function compileOperands(
  objects: Objects,
  field: Field,
  against: Equality['against'],
): (user: Values) => Operand[] {
  if ('literals' in against) {
    const operands = against.literals.map((literal) => operandOf(field, literal));
    return () => operands;
  }
  const source = comparableField(objectNamed(objects, 'User'), against.userField);
  const holdsText = ({ storage }: Field): boolean => storage === 'text' || storage === 'id';
  if (source.storage !== field.storage && !(holdsText(source) && holdsText(field))) {
    throw invalid(
      `the ${field.type} field ${field.name} cannot equal the ${source.type} field $User.${source.name}`,
    );
  }
  return (user) => {
    const operand = parseValue(field.storage, user[source.name]) ?? null;
    return operand === null ? [] : [operand];
  };
}
