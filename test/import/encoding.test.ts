import { describe, expect, it } from 'vitest';
import { decode, decodeChunks, detectEncoding } from '../../src/import/encoding.ts';

const TEXT = 'Name\nCafé “Zoë” €5\n';
const WINDOWS = Buffer.from('Name\nCaf\xe9 \x93Zo\xeb\x94 \x805\n', 'latin1');

async function* inChunks(bytes, size) {
  for (let start = 0; start < bytes.length; start += size) yield bytes.subarray(start, start + size);
}

async function stream(bytes, size, stated?) {
  const encoding = await detectEncoding(inChunks(bytes, size), stated);
  let text = '';
  for await (const part of decodeChunks(inChunks(bytes, size), encoding)) text += part;
  return text;
}

describe.each([
  ['UTF-8', Buffer.from(TEXT)],
  ['UTF-8 with a mark', Buffer.from(`\uFEFF${TEXT}`)],
  ['UTF-16 with a mark', Buffer.from(`\uFEFF${TEXT}`, 'utf16le')],
  ['UTF-16 with none', Buffer.from(TEXT, 'utf16le')],
  ['big-endian UTF-16', Buffer.from(`\uFEFF${TEXT}`, 'utf16le').swap16()],
  ['Windows-1252', WINDOWS],
])('%s', (_, bytes) => {
  it('is read whole', () => {
    expect(decode(bytes).text).toBe(TEXT);
  });

  it('is read in chunks that cut its characters', async () => {
    for (const size of [4, 5, 7]) expect(await stream(bytes, size)).toBe(TEXT);
  });
});

it('says when it had to assume a code page', () => {
  expect(decode(WINDOWS).encoding).toEqual({ name: 'windows-1252', assumed: true });
  expect(decode(WINDOWS, 'latin1').encoding).toEqual({ name: 'windows-1252', assumed: false });
});

it('trusts a byte-order mark over a declaration', () => {
  expect(decode(Buffer.from('\uFEFFé'), 'latin1').text).toBe('é');
});

it('reads another code page only when it is named', () => {
  const russian = Buffer.from([0xcc, 0xee, 0xf1, 0xea, 0xe2, 0xe0]);
  expect(() => decode(russian)).toThrow('it is neither UTF-8 nor Windows-1252');
  expect(decode(russian, 'windows-1251').text).toBe('Москва');
});

it('refuses a file that mixes encodings, however far apart', async () => {
  const mixed = Buffer.concat([Buffer.from(TEXT), WINDOWS]);
  expect(() => decode(mixed)).toThrow('it mixes UTF-8 with bytes of another encoding');
  expect(() => decode(Buffer.from('Zo\xeb Caf\xc3\xa9', 'latin1'))).toThrow('it mixes UTF-8');
  await expect(stream(mixed, 8)).rejects.toThrow('it mixes UTF-8 with bytes of another encoding');
});

it('names a workbook and an unknown encoding', () => {
  expect(() => decode(Buffer.from('PK\x03\x04rest'))).toThrow('it is a workbook or an archive');
  expect(() => decode(WINDOWS, 'klingon')).toThrow('"klingon" is not a known encoding');
});
