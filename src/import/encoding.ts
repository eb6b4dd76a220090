import { isAscii, isUtf8 } from 'node:buffer';
import { quote, RowcauseError } from '../model/errors.ts';

export interface Encoding {
  /** As `TextDecoder` spells it. */
  readonly name: string;
  /** Nothing in the file says so, and it is not Unicode. The reader should be told. */
  readonly assumed: boolean;
}

/** The standard name for an encoding's label, such as `latin1` or `UTF-16`. */
export function encodingNamed(label: string): string {
  try {
    return new TextDecoder(label).encoding;
  } catch {
    throw invalid(`${quote(label)} is not a known encoding, such as utf-8, utf-16le or windows-1252`);
  }
}

/** A whole file's text, without its byte-order mark. `stated` is what the file declares or the user says. */
export function decode(bytes: Uint8Array, stated?: string): { text: string; encoding: Encoding } {
  const encoding = markedEncoding(bytes, stated) ?? (isUtf8(bytes) ? UTF_8 : assumeWindows(bytes));
  const next = decoderFor(encoding.name);
  return { text: next(bytes) + next(), encoding };
}

/** The encoding of a file that is too large to hold. Its first foreign byte may be its last, so all is read. */
export async function detectEncoding(chunks: AsyncIterable<Uint8Array>, stated?: string): Promise<Encoding> {
  let rest: Uint8Array | undefined;
  let sawUtf8 = false;
  let sawLegacy = false;
  const inspect = (bytes: Uint8Array): void => {
    if (isUtf8(bytes)) sawUtf8 ||= !isAscii(bytes);
    else sawLegacy = assumeWindows(bytes).assumed;
    if (sawUtf8 && sawLegacy) throw invalid(MIXED);
  };
  for await (const chunk of chunks) {
    const marked = rest === undefined && markedEncoding(chunk, stated);
    if (marked) return marked;
    const bytes = rest?.length ? Buffer.concat([rest, chunk]) : chunk;
    const end = lastCharacterStart(bytes);
    inspect(bytes.subarray(0, end));
    rest = bytes.subarray(end);
  }
  if (rest) inspect(rest);
  return sawLegacy ? WINDOWS_1252 : UTF_8;
}

export async function* decodeChunks(
  chunks: AsyncIterable<Uint8Array>,
  encoding: Encoding,
): AsyncGenerator<string> {
  const next = decoderFor(encoding.name);
  for await (const chunk of chunks) yield next(chunk);
  yield next();
}

const UTF_8: Encoding = { name: 'utf-8', assumed: false };
const WINDOWS_1252: Encoding = { name: 'windows-1252', assumed: true };
const MIXED =
  'it mixes UTF-8 with bytes of another encoding. Save it again as UTF-8, or for records pass --encoding';

function invalid(message: string): RowcauseError {
  return new RowcauseError('INVALID_FILE', message);
}

/** A byte-order mark wins over what is stated, as in browsers: editors change the one and keep the other. */
function markedEncoding(head: Uint8Array, stated: string | undefined): Encoding | undefined {
  const start = Buffer.from(head.subarray(0, 4)).toString('hex');
  if (/^(fffe0000|0000feff|..000000|000000..)/.test(start)) {
    throw invalid('it is UTF-32 or not text. Save it again as UTF-8');
  }
  if (/^(504b0304|d0cf11e0|1f8b)/.test(start)) {
    throw invalid('it is a workbook or an archive, not text. Unpack it, or save it as CSV');
  }
  if (start.startsWith('efbbbf')) return UTF_8;
  if (/^(fffe|..00..00)/.test(start)) return { name: 'utf-16le', assumed: false };
  if (/^(feff|00..00..)/.test(start)) return { name: 'utf-16be', assumed: false };
  return stated === undefined ? undefined : { name: encodingNamed(stated), assumed: false };
}

/** For bytes that are not UTF-8: the code page that Excel and Salesforce reports use, if they look like it. */
function assumeWindows(bytes: Uint8Array): Encoding {
  const text = Buffer.from(bytes).toString('latin1');
  // UTF-8's accents and punctuation, which would come out as `Ã©` and `â€™`.
  if (/[\xc2-\xc5][\x80-\xbf]|\xe2[\x80-\x84][\x80-\xbf]/.test(text)) throw invalid(MIXED);
  // Western text has its accents among plain letters, and none of the five bytes that the code page leaves out.
  if (/[\x81\x8d\x8f\x90\x9d]|[\x80-\xff]{5}/.test(text)) {
    throw invalid(
      'it is neither UTF-8 nor Windows-1252. Save it again as UTF-8, or for records pass --encoding',
    );
  }
  return WINDOWS_1252;
}

/** Where the last UTF-8 character starts, if the chunk may have cut it. */
function lastCharacterStart(bytes: Uint8Array): number {
  const fromEnd = [1, 2, 3].find((back) => (bytes.at(-back) ?? 0) >= 0xc0) ?? 0;
  return bytes.length - fromEnd;
}

/** Decodes one chunk a call, and ends with a call without one. */
function decoderFor(name: string): (chunk?: Uint8Array) => string {
  const decoder = new TextDecoder(name, { fatal: true });
  return (chunk) => {
    try {
      // Unless it streams, Node 20 reads Windows-1252 as Latin-1, and loses € and curly quotes.
      return decoder.decode(chunk, { stream: chunk !== undefined });
    } catch {
      throw invalid(`it has bytes that are not valid ${name}. Save it again as UTF-8`);
    }
  };
}
