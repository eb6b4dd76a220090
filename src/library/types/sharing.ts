import type { RecordReader, SRecord } from './records.ts';

export interface Share {
  readonly recordId: string;
  readonly userOrGroupId: string;
  readonly level: 'Read' | 'Edit';
  /** Of an account: what the share gives on its children. None by default. */
  readonly childLevels?: Readonly<
    Partial<Record<'Contact' | 'Case' | 'Opportunity', 'None' | 'Read' | 'Edit'>>
  >;
  /** An ISO date-time. */
  readonly expiresAt?: string;
}

/** The shares of one sharing reason, in the transaction of a write. */
export interface ReasonShares {
  /** A share of the same record with the same user or group is replaced. */
  add(shares: readonly Share[]): Promise<void>;
  remove(shares: readonly Pick<Share, 'recordId' | 'userOrGroupId'>[]): Promise<void>;
  /** Locks these records, and gives them the shares that the reason's recalculation function returns. */
  recalculate(recordIds: readonly string[]): Promise<void>;
}

/** `before` is null for an insert, and `after` for a delete. */
export interface RecordChange {
  readonly id: string;
  readonly before: SRecord | null;
  readonly after: SRecord | null;
}

/**
 * Runs in the transaction that changed an object's records, just before it commits. If it throws, nothing is
 * written. A transaction that loses a deadlock is run again, with its hooks.
 */
export type Hook = (event: {
  readonly changes: readonly RecordChange[];
  /** Reads inside the transaction, with no regard to sharing. */
  readonly system: RecordReader;
  /** Takes a reason by its full name: `Case.Escalation__c`. */
  readonly shares: (reason: string) => ReasonShares;
}) => void | Promise<void>;

/** Returns all the shares that some records should have for a reason. They lose any other of that reason. */
export type Recalculation = (batch: {
  readonly records: readonly SRecord[];
  /** Reads inside the transaction, with no regard to sharing. */
  readonly system: RecordReader;
}) => readonly Share[] | Promise<readonly Share[]>;
