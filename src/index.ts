export { createRowcause } from './library/create.ts';
export type {
  Filter,
  ListOptions,
  OrderBy,
  RecordAccess,
  RecordInput,
  RecordPage,
  RecordReader,
  Records,
  SaveOptions,
  SaveResult,
  SRecord,
  Visible,
} from './library/types/records.ts';
export type {
  Rowcause,
  RowcauseContext,
  RowcauseOptions,
  SchemaExtension,
} from './library/types/rowcause.ts';
export type { Hook, ReasonShares, Recalculation, RecordChange, Share } from './library/types/sharing.ts';
export { RowcauseError } from './model/errors.ts';
