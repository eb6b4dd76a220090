import { equalityHolds } from './criteria.ts';
import { audienceOf, inheritsFrom, isActive, isMember, isSuperior, userFields } from './people.ts';
import { canReadField, objectPermissions, permissionsOf } from './permissions.ts';
import { ACCOUNT_CHILDREN, type ShareRow, shareRowsOf } from './share-rows.ts';
import {
  fieldsOf,
  type Item,
  itemsOf,
  type Level,
  lookupNamed,
  mastersOf,
  type Restriction,
  type Value,
  type World,
} from './world.ts';

const LEVELS: Level[] = ['None', 'Read', 'Edit', 'All'];
const DEFAULTS = { Read: 'Read', ReadWrite: 'Edit', ReadWriteTransfer: 'Edit', FullAccess: 'All' };

export const isAtLeast = (level: Level, floor: Level) => LEVELS.indexOf(level) >= LEVELS.indexOf(floor);
export const best = (levels: Level[]) => LEVELS.findLast((level) => levels.includes(level)) ?? 'None';
export const levelOfDefault = (model?: string): Level => DEFAULTS[model] ?? 'None';

/** One way in which sharing opens a record to a user. */
export interface Grant {
  /** A row cause, or `Default`, `ImplicitChild` or `ControlledByParent`. */
  cause: string;
  level: Level;
  /** Whether the user has it only by being above someone. */
  inherited?: boolean;
}

/**
 * What an org must answer, worked out one user and one record at a time, straight from the sharing model. It
 * shares nothing with `src/`, on purpose. It remembers its answers, so make a new one when the world changes.
 */
export class Reference {
  readonly world: World;
  readonly #items: Map<string, Item>;
  readonly #known = new Map<string, unknown>();

  constructor(world: World) {
    this.world = structuredClone(world);
    this.#items = new Map(itemsOf(this.world).map((item) => [item.name, item]));
  }

  item(name: string): Item | undefined {
    return this.#items.get(name);
  }

  /** The names of the records that the user can read, in the order of their making. */
  visible(user: string, object: string): string[] {
    return Object.keys(this.world.records[object] ?? {}).filter((name) => this.level(user, name) !== 'None');
  }

  /** Section 1: the best grant, gated by permissions, cut down by restriction rules, widened by View All. */
  level(user: string, name: string): Level {
    return this.#once(`level ${user} ${name}`, () => {
      const item = this.item(name);
      if (!item || !isActive(this.world, user)) return 'None';
      const can = this.#permissionsOn(user, item);
      if (can.modifyAll) return 'All';
      const isOpen = can.read && this.passesRules(user, name, { scoping: false });
      const shared = isOpen ? best(this.grants(user, name).map(({ level }) => level)) : 'None';
      if (shared === 'None') return can.viewAll ? 'Read' : 'None';
      return can.edit ? shared : 'Read';
    });
  }

  /** What `recordAccess` says. */
  access(user: string, name: string) {
    const level = this.level(user, name);
    const { object } = this.item(name);
    const can = this.#permissions(user, object);
    const isDetail = mastersOf(this.world, object).length > 0;
    const byDefault = this.grants(user, name).some(({ cause }) => cause === 'Default') && level === 'Edit';
    const mayTransfer =
      level === 'All' ||
      (byDefault && this.#modelFor(user, object) === 'ReadWriteTransfer') ||
      (level !== 'None' && can.transfer && this.passesRules(user, name, { scoping: false }));
    return {
      MaxAccessLevel: level,
      HasReadAccess: isAtLeast(level, 'Read'),
      HasEditAccess: isAtLeast(level, 'Edit'),
      HasDeleteAccess: can.delete && isAtLeast(level, isDetail ? 'Edit' : 'All'),
      HasTransferAccess: can.edit && mayTransfer && !isDetail,
      HasAllAccess: level === 'All',
    };
  }

  canReadField(user: string, object: string, field: string): boolean {
    return this.#once(`field ${user} ${object}.${field}`, () =>
      canReadField(this.world, user, object, field),
    );
  }

  /** Sections 2, 3 and 7: all that sharing gives, before permissions and restriction rules. */
  grants(user: string, name: string): Grant[] {
    const { object, fields } = this.item(name);
    if (mastersOf(this.world, object).length > 0) {
      return [{ cause: 'ControlledByParent', level: this.#levelFromMasters(user, this.item(name)) }];
    }
    const model = this.#modelFor(user, object);
    const own = this.#rowsReaching(user, name);
    const asOwner = own.filter(({ cause }) => cause === 'Owner');
    const isPersonal = object === 'Contact' ? !fields.AccountId : object === 'Event' && fields.IsPrivate;
    if (isPersonal) return asOwner.filter(({ inherited }) => !inherited);
    if (object === 'Opportunity' && fields.IsPrivate) return asOwner;
    if (model === 'ControlledByParent') {
      return [...asOwner, { cause: 'ControlledByParent', level: this.level(user, fields.AccountId) }];
    }
    const onAccount = ACCOUNT_CHILDREN.includes(object) && fields.AccountId;
    const fromAccount = (onAccount ? this.#rowsReaching(user, fields.AccountId) : [])
      .filter(({ cause }) => cause !== 'GuestRule')
      .map(({ children, inherited }) => ({
        cause: 'ImplicitChild',
        level: children?.[object] ?? 'None',
        inherited,
      }));
    return [{ cause: 'Default', level: levelOfDefault(model) }, ...own, ...fromAccount];
  }

  /** Section 9: whether a record passes each restriction rule, or each scoping rule, that is about the user. */
  passesRules(user: string, name: string, { scoping }: { scoping: boolean }): boolean {
    return this.#passes(user, name, (rule) => !rule.conceals && Boolean(rule.scoping) === scoping);
  }

  /** A field of a record that the user can read, as they get it. */
  valueFor(user: string, name: string, field: string): Value {
    const { object, fields } = this.item(name);
    const groups = fieldsOf(this.world, object)[field]?.complianceGroups ?? [];
    const isShown =
      this.world.users[user].profile === 'Admin' ||
      this.#passes(user, name, ({ conceals }) => groups.includes(conceals));
    return isShown ? (fields[field] ?? null) : null;
  }

  #passes(user: string, name: string, counts: (rule: Restriction) => boolean): boolean {
    const { world } = this;
    const { object, fields } = this.item(name);
    const me = userFields(world, user);
    const aboutUser = (path: string) => {
      const [source, field] = path.split('.');
      return source === '$Permission' ? permissionsOf(world, user).includes(field) : me[field];
    };
    const aboutRecord = (path: string) => {
      const [relationship, field] = path.replace(':User', '').split('.');
      if (!field) return fields[path];
      const parent = fields[lookupNamed(relationship)];
      return (parent in world.users ? userFields(world, parent) : this.item(parent)?.fields)?.[field];
    };
    // Everything in a world has a name, so an Id is of something that it lacks.
    const namesStranger = (rule: Restriction) =>
      !rule.scoping && /Id ?= ?'\w{15,18}'/.test(rule.userCriteria);
    return Object.values(world.restrictions)
      .filter((rule) => rule.object === object && rule.active !== false && counts(rule))
      .filter((rule) => equalityHolds(rule.userCriteria, me, aboutUser) || namesStranger(rule))
      .every((rule) => equalityHolds(rule.recordFilter, me, aboutRecord));
  }

  shareRows(name: string): ShareRow[] {
    return this.#once(`rows ${name}`, () => shareRowsOf(this.world, this.item(name)));
  }

  #rowsReaching(user: string, name: string): (ShareRow & Grant)[] {
    const { world } = this;
    const hasHierarchy = world.objects[this.item(name).object]?.hierarchy !== false;
    return this.shareRows(name).flatMap((row) => {
      if (this.#once(`member ${user} ${row.to}`, () => isMember(world, user, row.to))) return [row];
      // An owner's superiors keep the records even when the owner is inactive.
      const owner = (row.childCause ?? row.cause) === 'Owner' && world.users[row.to];
      const isAbove = owner
        ? isSuperior(world, user, owner.role)
        : this.#once(`inherits ${user} ${row.to}`, () => inheritsFrom(world, user, row.to));
      return hasHierarchy && isAbove ? [{ ...row, inherited: true }] : [];
    });
  }

  #permissions(user: string, object: string) {
    return this.#once(`permissions ${user} ${object}`, () => objectPermissions(this.world, user, object));
  }

  /** Section 12: View All and Modify All reach a private event only if they are on all data. */
  #permissionsOn(user: string, { object, fields }: Item) {
    const can = this.#permissions(user, object);
    if (object !== 'Event' || !fields.IsPrivate) return can;
    const has = (permission: string) => permissionsOf(this.world, user).includes(permission);
    const modifyAll = can.modifyAll && has('ModifyAllData');
    return { ...can, modifyAll, viewAll: modifyAll || (can.viewAll && has('ViewAllData')) };
  }

  #modelFor(user: string, object: string): string {
    const { default: internal, external } = this.world.objects[object] ?? {};
    return { internal, external }[audienceOf(this.world, user)] ?? 'Private';
  }

  #levelFromMasters(user: string, { object, fields }: Item): Level {
    const masters = mastersOf(this.world, object).map(([name, field]) => ({
      level: this.level(user, fields[name]),
      toWrite: field.writeRequiresMasterRead ? 'Read' : 'Edit',
    }));
    if (masters.some(({ level }) => level === 'None')) return 'None';
    if (masters.every(({ level }) => level === 'All')) return 'All';
    return masters.every(({ level, toWrite }) => isAtLeast(level, toWrite)) ? 'Edit' : 'Read';
  }

  #once<T>(key: string, work: () => T): T {
    if (!this.#known.has(key)) this.#known.set(key, work());
    return this.#known.get(key);
  }
}
