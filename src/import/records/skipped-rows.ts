import { ASSIGNED_BY_RULE } from '../../model/setup-objects.ts';
import { CAUSES } from '../../model/share.ts';
import type { Mapping } from './columns.ts';
import type { Row, Table } from './table.ts';

const SYSTEM_CAUSES = new Set(
  [
    ...Object.keys(CAUSES).filter((cause) => cause !== 'Manual'),
    ...['ImplicitChild', 'ImplicitPerson', 'GuestParentImplicit', 'GuestPersonImplicit', 'PortalImplicit'],
    ...['LpuImplicit', 'ARImplicit', 'RelatedPortalUser', 'TerritoryManual', 'Territory2Forecast'],
  ].map((cause) => cause.toLowerCase()),
);

/** Tells the rows that are nobody's to load, and what to call them. */
export function skipReason({ object, values }: Table & Mapping): (row: Row) => string | undefined {
  const indexOf = (name: string): number => values.find(({ field }) => field.name === name)?.index ?? -1;
  const rowCause = object.kind === 'share' ? indexOf('RowCause') : -1;
  const assignment = object.name === 'ObjectTerritory2Association' ? indexOf('AssociationCause') : -1;

  return ({ cells, problem }) => {
    const word = (index: number): string => (index < 0 ? '' : (cells[index]?.trim().toLowerCase() ?? ''));
    if (problem) return undefined;
    if (SYSTEM_CAUSES.has(word(rowCause))) return 'with a system RowCause, which Rowcause derives itself';
    if (word(assignment) === ASSIGNED_BY_RULE.toLowerCase())
      return 'assigned by rule, which Rowcause does itself';
    return undefined;
  };
}
