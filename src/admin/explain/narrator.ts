import { sql } from 'drizzle-orm';
import { accessTo } from '../../access/access-to.ts';
import type { Grant } from '../../access/grants.ts';
import { viaOffset } from '../../access/key.ts';
import { defaultFor } from '../../access/sharing.ts';
import { findTarget } from '../../access/targets.ts';
import type { Viewer } from '../../access/viewer.ts';
import { type AccountChild, LEVELS, type Level, rank, type Slot } from '../../model/level.ts';
import { remember } from '../../model/memo.ts';
import { objectNamed } from '../../model/object.ts';
import type { Principal, User } from '../../model/org.ts';
import { fullName, type SharingRule } from '../../model/rule.ts';
import { CAUSES, causesOf } from '../../model/share.ts';
import { ints, query } from '../../store/database.ts';
import { accessSql, columnAt, systemPlace, tableAt } from '../../store/predicate.ts';
import { LIVE, recordTable, shareTable } from '../../store/tables.ts';
import type { Snapshot } from '../needs.ts';
import { labelOf, nameFieldOf } from '../words.ts';
import {
  chainTo,
  chainToTerritory,
  mentionOf,
  nounOf,
  principalOfKey,
  subjectOf,
  territoryOfKey,
} from './chain.ts';
import { decisive, describeResults, judgeCriteria } from './criteria.ts';
import { type Named, nameOf } from './evidence.ts';
import type { Link } from './routes.ts';
import type { CriterionResult, Told } from './step.ts';

/** A share row that a user holds the key of. */
interface Holding {
  readonly on: Named;
  readonly grant: Grant;
  readonly key: number;
  /** Unknown for a row of a child. */
  readonly cause?: number;
  /** Such as `Read on Acme`, or `Edit on the cases of Acme`. */
  readonly gives: string;
}

const CHILDREN: Readonly<Record<AccountChild, string>> = {
  Contact: 'contacts',
  Case: 'cases',
  Opportunity: 'opportunities',
};

/** Puts links into words for one caller, and remembers what it has looked up to do so. */
export class Narrator {
  readonly #snapshot: Snapshot;
  readonly #caller: Viewer;
  readonly #criteria = new Map<string, Promise<CriterionResult[]>>();

  constructor(snapshot: Snapshot, caller: Viewer) {
    this.#snapshot = snapshot;
    this.#caller = caller;
  }

  /** Undefined if the link is through children of which the caller can read none. */
  async tell(user: User, link: Link): Promise<Told[] | undefined> {
    const { object, id, name } = link.on;
    switch (link.kind) {
      case 'default': {
        const model = defaultFor(object, user.audience);
        const text = `The ${user.audience === 'internal' ? '' : 'external '}default for ${object.name} is ${model}.`;
        return [{ kind: 'Default', name: model, text }];
      }
      case 'viewAll':
      case 'modifyAll': {
        const permission = link.kind === 'viewAll' ? 'View All' : 'Modify All';
        const text = `${labelOf(user)} has ${permission} on ${object.name}.`;
        return [{ kind: 'Permission', name: permission, text }];
      }
      case 'builtIn':
        return [{ kind: 'BuiltIn', name: object.name, text: `The fixed rules for ${object.name} allow it.` }];
      case 'parent': {
        const { parent, field } = link;
        const mentions = [{ object: object.name, id, fields: [field] }];
        return [{ ...recordStep('Parent', parent, `${name} belongs to ${parent.name}.`), mentions }];
      }
      case 'share':
        return this.#tellShare(user, link);
    }
  }

  async #tellShare(user: User, link: Link & { kind: 'share' }): Promise<Told[] | undefined> {
    const { on, grant, slot, shares } = link;
    const [share] = shares;
    if (share && !grant.via) {
      const gives = describeGift(lower(grant.levels[slot], share.levels[slot]), slot, on);
      return this.#tellHolding(user, { on, grant, ...share, gives });
    }
    const found = grant.via && (await this.#findChild(link, grant.via));
    if (!found) return undefined;
    const { child, key } = found;
    return [
      ...(await this.#tellHolding(user, { on: child, grant, key, gives: `access to ${child.name}` })),
      {
        ...recordStep('Child', child, `${child.name} belongs to ${on.name}, and so opens it for reading.`),
        mentions: [{ object: child.object.name, id: child.id, fields: ['AccountId'] }],
      },
    ];
  }

  /** The first of the children behind a link that the caller can read, and the key of its own row. */
  async #findChild({ on, shares }: Link & { kind: 'share' }, via: AccountChild) {
    const { db, org } = this.#snapshot;
    const object = objectNamed(org.objects, via);
    const place = systemPlace(org, object);
    const [row] = await query<{ id: string; name: string | null; key: number }>(
      db,
      sql`select r0."Id" as id, ${columnAt(place, nameFieldOf(object) ?? 'Id')} as name, s.key
          from ${shareTable('Account')} s join ${tableAt(place)} on r0.seq = s.child
          where s.record = (select seq from ${recordTable('Account')} where "Id" = ${on.id})
            and s.key = any(${ints(shares.map(({ key }) => key))}) and ${LIVE}
            and ${accessSql(place, accessTo(this.#caller, object))}
          order by s.child, s.key limit 1`,
    );
    if (!row) return undefined;
    const child: Named = { object, id: row.id, name: nameOf(object, row.id, row.name) };
    return { child, key: row.key - viaOffset(via) };
  }

  async #tellHolding(user: User, holding: Holding): Promise<Told[]> {
    const { org } = this.#snapshot;
    const { on, grant, key, gives } = holding;
    if (grant.kind === 'rule') {
      const target = findTarget(org, grant.rule.sharedTo) ?? user;
      const { because, ...why } = await this.#whyCovered(on, grant.rule, key);
      const text = `The rule ${grant.rule.label} gives ${nounOf(target)} ${gives}, because ${because}.`;
      return [...chainTo(org, user, target), { kind: 'Rule', name: fullName(grant.rule), text, ...why }];
    }
    if (grant.kind === 'territory') {
      const territory = territoryOfKey(org, key);
      const text = `${on.name} is in that territory, which gives ${gives}.`;
      const step: Told = { kind: 'Share', name: 'Territory', text, mentions: [territoryMention(on)] };
      return [...(territory ? chainToTerritory(org, user, territory) : []), step];
    }
    const principal = principalOfKey(org, key) ?? user;
    return [...chainTo(org, user, principal), holderStep(principal, holding)];
  }

  async #whyCovered(
    record: Named,
    rule: SharingRule,
    key: number,
  ): Promise<Pick<Told, 'criteria' | 'mentions'> & { because: string }> {
    const { org } = this.#snapshot;
    if ('criteria' in rule) {
      const criteria = await remember(this.#criteria, `${record.id} ${rule.name}`, () =>
        judgeCriteria(this.#snapshot, record, rule.criteria),
      );
      const mentions = [
        { object: record.object.name, id: record.id, fields: criteria.map(({ field }) => field) },
      ];
      return {
        because: describeResults(record.object, decisive(rule.criteria, criteria, true)),
        criteria,
        mentions,
      };
    }
    const source = findTarget(org, rule.sharedFrom);
    const owner = rule.kind === 'owner' ? principalOfKey(org, key) : undefined;
    const mentions = [owner, source].flatMap((each) => (each ? [mentionOf(each)] : []));
    const where = source ? nounOf(source) : 'its source';
    if (!owner) return { because: `it is in ${where}`, mentions: [...mentions, territoryMention(record)] };
    return {
      because: owner === source ? `${where} owns it` : `its owner ${nounOf(owner)} is in ${where}`,
      mentions,
    };
  }
}

function lower(a: Level, b: Level): Level {
  return LEVELS[Math.min(rank(a), rank(b))] ?? 'None';
}

function describeGift(level: Level, slot: Slot, { name }: Named): string {
  return `${level} on ${slot === 'own' ? name : `the ${CHILDREN[slot]} of ${name}`}`;
}

function recordStep(kind: 'Parent' | 'Child', { object, id, name }: Named, text: string): Told {
  return { kind, name, object: object.name, id, text };
}

function territoryMention({ object, id }: Named) {
  return { object: object.name, id, fields: object.name === 'Opportunity' ? ['Territory2Id'] : [] };
}

/** The name of a share row's cause. */
export function causeName({ object }: Named, cause: number | undefined): string | undefined {
  return [...causesOf(object)].find(([, code]) => code === cause)?.[0];
}

function holderStep(holder: Principal, { on, grant, cause, gives }: Holding): Told {
  if (grant.kind === 'owner') {
    const more = cause !== undefined && gives !== `All on ${on.name}` ? `, which gives ${gives}` : '';
    return { kind: 'Owner', name: 'Owner', text: `${subjectOf(holder)} owns ${on.name}${more}.` };
  }
  const name = causeName(on, cause);
  if (cause === CAUSES.Team)
    return { kind: 'Share', name: 'Team', text: `${subjectOf(holder)} is on the team, with ${gives}.` };
  const share =
    cause === CAUSES.Manual ? 'A manual share' : `A share${name ? ` for the reason ${name}` : ''}`;
  return { kind: 'Share', name: name ?? 'Share', text: `${share} gives ${nounOf(holder)} ${gives}.` };
}
