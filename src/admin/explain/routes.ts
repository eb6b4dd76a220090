import { deriveAccess } from '../../access/access-to.ts';
import type { Access, Basis, KeyTest } from '../../access/expression.ts';
import type { Grant } from '../../access/grants.ts';
import type { Viewer } from '../../access/viewer.ts';
import type { Filter } from '../../model/filter.ts';
import { isAtLeast, type Level, rank, type Slot } from '../../model/level.ts';
import { groupBy } from '../../model/memo.ts';
import type { SObject } from '../../model/object.ts';
import type { Evidence, StoredShare } from './evidence.ts';

/** One thing that opens the record `on`. */
export type Link = { readonly on: Evidence } & (
  | { readonly kind: 'default' | 'viewAll' | 'modifyAll' | 'builtIn' }
  /** An account's rows from its children are one link for each kind of grant. Any other row is a link alone. */
  | { readonly kind: 'share'; readonly grant: Grant; readonly slot: Slot; readonly shares: StoredShare[] }
  /** The links before this one are about the parent. */
  | { readonly kind: 'parent'; readonly field: string; readonly parent: Evidence }
);

/** A condition that opens nothing by itself: an object permission, a restriction rule, or not being private. */
export interface Gate {
  readonly on: Evidence;
  readonly basis: Basis;
  readonly filter?: Filter;
  readonly isOpen: boolean;
}

/** One way to satisfy an expression, if all its gates are open. */
interface Proof {
  readonly links: readonly Link[];
  readonly gates: readonly Gate[];
}

export interface Route extends Proof {
  /** What it gives in the end. */
  readonly level: Level;
  /** What it would give if every gate were open. */
  readonly grantedLevel: Level;
}

/** A viewer's access to an object at each level, from the highest down. */
export type Ladder = readonly (readonly [Level, Access])[];

export function ladderOf(viewer: Viewer, object: SObject): Ladder {
  return (['All', 'Edit', 'Read'] as const).map((level) => [level, deriveAccess(viewer, object, level)]);
}

/** The explanation's reading of access expressions: every way from a viewer to a record, best first. */
export function routesTo(record: Evidence, ladder: Ladder): Route[] {
  const proofs = ladder.flatMap(([level, access]) =>
    prove(record, access)
      .sort((a, b) => a.gates.length - b.gates.length)
      .map((proof) => ({ ...proof, level })),
  );
  return [...groupBy(proofs, ({ links }) => links.map(identityOf).join()).values()]
    .flatMap((alike): Route[] => {
      const [highest] = alike;
      if (!highest) return [];
      const open = alike.find(({ gates }) => gates.every(({ isOpen }) => isOpen));
      const gates = [...highest.gates, ...(open?.gates ?? [])];
      return [{ links: highest.links, gates, level: open?.level ?? 'None', grantedLevel: highest.level }];
    })
    .sort((a, b) => rank(b.level) - rank(a.level) || rank(b.grantedLevel) - rank(a.grantedLevel));
}

/** The same for one link at whatever level it is proved. */
function identityOf(link: Link): string {
  if (link.kind !== 'share') return `${link.on.id} ${link.kind === 'modifyAll' ? 'viewAll' : link.kind}`;
  return `${link.on.id} ${link.slot} ${shareIdentity(link.grant, link.shares[0])}`;
}

function shareIdentity(grant: Grant, share: StoredShare | undefined): string {
  const row = grant.via ?? `${share?.key} ${share?.cause}`;
  return `${grant.kind} ${grant.kind === 'rule' ? grant.rule.name : ''} ${row}`;
}

const TRIVIAL: Proof = { links: [], gates: [] };

function prove(on: Evidence, access: Access): Proof[] {
  switch (access.kind) {
    case 'constant':
      return proveTerm(on, access.holds, access.basis);
    case 'filter':
      return proveTerm(on, on.passes(access.filter), access.basis, access.filter);
    case 'keys':
      return shareLinks(on, access).map((link) => ({ links: [link], gates: [] }));
    case 'parent': {
      const parent = on.parents.get(access.field);
      if (!parent) return [];
      const link: Link = { kind: 'parent', on, field: access.field, parent };
      return prove(parent, access.access).map(({ links, gates }) => ({ links: [...links, link], gates }));
    }
    case 'or':
      return access.of.flatMap((part) => prove(on, part));
    case 'and':
      return access.of.map((part) => prove(on, part)).reduce(combine, [TRIVIAL]);
  }
}

function combine(left: readonly Proof[], right: readonly Proof[]): Proof[] {
  return left.flatMap((a) =>
    right.map((b) => ({ links: [...a.links, ...b.links], gates: [...a.gates, ...b.gates] })),
  );
}

function proveTerm(on: Evidence, holds: boolean, basis: Basis | undefined, filter?: Filter): Proof[] {
  if (!basis) return holds ? [TRIVIAL] : [];
  const kind = basis.kind === 'objectPermission' ? basis.permission : basis.kind;
  if (kind === 'default' || kind === 'viewAll' || kind === 'modifyAll' || kind === 'builtIn')
    return holds ? [{ links: [{ kind, on }], gates: [] }] : [];
  return [{ links: [], gates: [{ on, basis, filter, isOpen: holds }] }];
}

function shareLinks(on: Evidence, { grants, slot, level }: KeyTest): Link[] {
  const held = grants
    .filter((grant) => isAtLeast(grant.levels[slot], level))
    .flatMap((grant) =>
      grant.keys
        .flatMap((key) => on.shares.get(key) ?? [])
        .filter((share) => isAtLeast(share.levels[slot], level))
        .map((share) => ({ grant, share })),
    );
  return [...groupBy(held, ({ grant, share }) => shareIdentity(grant, share)).values()].flatMap((alike) =>
    alike
      .slice(0, 1)
      .map(
        ({ grant }): Link => ({ kind: 'share', on, grant, slot, shares: alike.map(({ share }) => share) }),
      ),
  );
}
