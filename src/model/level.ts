export const LEVELS = ['None', 'Read', 'Edit', 'All'] as const;
export type Level = (typeof LEVELS)[number];

/** What a rule, a role or a territory can give. */
export type GrantLevel = Exclude<Level, 'All'>;

/** A level as the share tables store it. */
export function rank(level: Level): number {
  return LEVELS.indexOf(level);
}

export function isAtLeast(level: Level, floor: Level): boolean {
  return rank(level) >= rank(floor);
}

export function parseLevel(text: unknown): Level | undefined {
  return LEVELS.find((level) => level.toLowerCase() === String(text).toLowerCase());
}

/** The objects whose access flows to and from their account. Their order is part of the stored keys. */
export const ACCOUNT_CHILDREN = ['Contact', 'Case', 'Opportunity'] as const;
export type AccountChild = (typeof ACCOUNT_CHILDREN)[number];

export function asAccountChild(object: string): AccountChild | undefined {
  return ACCOUNT_CHILDREN.find((child) => child === object);
}

export type ChildLevels = Readonly<Record<AccountChild, GrantLevel>>;
export const NO_CHILD_ACCESS: ChildLevels = { Contact: 'None', Case: 'None', Opportunity: 'None' };

/** Which of a share row's levels is meant: its record's own, or on an account, one kind of child's. */
export type Slot = 'own' | AccountChild;
export const SLOTS: readonly Slot[] = ['own', ...ACCOUNT_CHILDREN];
export type Levels = Readonly<Record<Slot, Level>>;

export const SHARING_MODELS = [
  'Private',
  'Read',
  'ReadWrite',
  'ReadWriteTransfer',
  'FullAccess',
  'ControlledByParent',
] as const;
export type SharingModel = (typeof SHARING_MODELS)[number];

/** What an org-wide default gives everyone by itself. */
export const DEFAULT_LEVELS: Readonly<Record<SharingModel, Level>> = {
  Private: 'None',
  Read: 'Read',
  ReadWrite: 'Edit',
  ReadWriteTransfer: 'Edit',
  FullAccess: 'All',
  ControlledByParent: 'None',
};
