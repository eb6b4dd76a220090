import { createReadStream } from 'node:fs';
import { RowcauseError } from '../../model/errors.ts';
import { decodeChunks, detectEncoding } from '../encoding.ts';
import type { ReadOptions } from './options.ts';
import { FileError, type SourceFile, type Warn } from './table.ts';

/** Streams a file's text from its start, with how much has been read, from 0 to 1. */
export type TextSource = () => AsyncGenerator<{ readonly text: string; readonly done: number }>;

export async function openText(file: SourceFile, options: ReadOptions, warn: Warn): Promise<TextSource> {
  const encoding = await detectEncoding(createReadStream(file.path), options.encoding).catch((error) => {
    throw blameFile(file, error);
  });
  if (encoding.assumed) {
    warn(file, 'it is not UTF-8, so it was read as Windows-1252. Pass --encoding if it is something else');
  }
  return async function* () {
    const stream = createReadStream(file.path);
    try {
      for await (const text of decodeChunks(stream, encoding)) {
        yield { text, done: Math.min(1, stream.bytesRead / (file.bytes || 1)) };
      }
    } catch (error) {
      throw blameFile(file, error);
    }
  };
}

const SYSTEM_ERRORS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file or folder',
  ENOTDIR: 'there is no such file or folder',
  EACCES: 'you have no permission to read it',
  ELOOP: 'its links go round in a circle',
};

/** Puts the file's name on a failure to read or decode it. */
export function blameFile(file: Pick<SourceFile, 'name'>, error: unknown): unknown {
  if (error instanceof RowcauseError) return new FileError(file, error.message);
  if (!(error instanceof Error && 'syscall' in error && 'code' in error)) return error;
  return new FileError(file, SYSTEM_ERRORS[String(error.code)] ?? error.message);
}
