export type DateOrder = 'dmy' | 'mdy';
export type DecimalMark = 'point' | 'comma';

/** What settles a file that could be read in more than one way. Each is detected unless it is given. */
export interface ReadOptions {
  /** The object of every CSV file, whatever it is called. */
  readonly object?: string;
  /** Leaves out columns, files and a tree's records that match nothing, with a warning, instead of refusing them. */
  readonly ignoreUnknown?: boolean;
  readonly encoding?: string;
  readonly delimiter?: string;
  readonly dateOrder?: DateOrder;
  readonly decimal?: DecimalMark;
  /** The IANA zone of date-times that name none. UTC by default. */
  readonly timeZone?: string;
}

export interface LoadOptions extends ReadOptions {
  /** The external Id, or unique field, by which a row finds the record that it updates. */
  readonly upsert?: string;
  /** Keeps the good rows, and writes the others to a file. */
  readonly partial?: boolean;
  /** Where failed rows go. By default, beside the file that they came from. */
  readonly failedDir?: string;
  /** Suspends grants by criteria on the loaded objects, and catches them up in one pass afterwards. */
  readonly deferSharing?: boolean;
  /** Stops at the next batch, and rolls back. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
}

export interface Progress {
  /** The file, object or job that is being worked on. */
  readonly label: string;
  /** From 0 to 1. */
  readonly done: number;
}
