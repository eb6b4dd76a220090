import { RowcauseError } from '../../model/errors.ts';
import type { SObject } from '../../model/object.ts';

/** Null blanks a field, and undefined leaves it alone. */
export type Cell = string | null | undefined;

export interface Row {
  readonly line: number;
  readonly cells: readonly Cell[];
  /** What `"@Ref"` values call this record. */
  readonly referenceId?: string;
  /** Why its cells cannot be trusted to be under their headers. */
  readonly problem?: string;
}

export interface Batch {
  readonly rows: readonly Row[];
  /** How much of the file has been read, from 0 to 1. */
  readonly done: number;
}

export interface SourceFile {
  readonly path: string;
  /** What messages call it. */
  readonly name: string;
  readonly bytes: number;
}

/** The records of one object in one file. A data tree with nested children is several tables. */
export interface Table {
  readonly file: SourceFile;
  readonly object: SObject;
  readonly headers: readonly string[];
  /** Where each header is first seen. */
  readonly headerLines: readonly number[];
  /** How many of the first columns are not in the file, but made from another. */
  readonly added?: number;
  /** Undefined for a data tree. */
  readonly delimiter?: string;
  /** `export` wrote it, so it holds what was once allowed, such as a share that a wider default has overtaken. */
  readonly isExport?: boolean;
  /** Streams the file from its start, each time that it is called. */
  read(): AsyncIterable<Batch>;
}

/** Tells the user of something that was assumed or left out. Saying it twice shows it once. */
export type Warn = (file: SourceFile, message: string) => void;

export interface LoadError {
  readonly file: string;
  readonly line: number | null;
  readonly field: string | null;
  readonly message: string;
}

/** `Case.csv line 14, OwnerId: no user "ann@exmaple.com"` */
export function describeError({ file, line, field, message }: LoadError): string {
  return `${file}${line === null ? '' : ` line ${line}`}${field === null ? '' : `, ${field}`}: ${message}`;
}

/** A fault of a whole file. It refuses the load, even a partial one. */
export class FileError extends RowcauseError {
  readonly detail: LoadError;

  constructor(file: Pick<SourceFile, 'name'>, message: string, line?: number, field?: string) {
    const detail = { file: file.name, line: line ?? null, field: field ?? null, message };
    super('INVALID_FILE', describeError(detail));
    this.detail = detail;
  }
}
