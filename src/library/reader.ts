import DataLoader from 'dataloader';
import type { Scope } from '../access/scope.ts';
import { parseId } from '../model/id.ts';
import { remember } from '../model/memo.ts';
import { objectNamed, type SObject, type Values } from '../model/object.ts';
import { toJsonNumber } from '../model/value.ts';
import { fetchById } from '../records/read/by-id.ts';
import { readPage } from '../records/read/list.ts';
import { MAX_PAGE_SIZE } from '../records/read/page.ts';
import type { Reader } from '../records/read/reader.ts';
import { parseOptions } from './parse-options.ts';
import type { ListOptions, RecordPage, RecordReader, SRecord } from './types/records.ts';

export type Read = <T>(work: (reader: Reader) => Promise<T>) => Promise<T>;

export function toRecord({ fields }: SObject, values: Values): SRecord {
  const entries = Object.entries(values).map(([name, value]) => [
    name,
    typeof value === 'string' && fields.get(name)?.storage === 'number' ? toJsonNumber(value) : value,
  ]);
  return { ...Object.fromEntries(entries), Id: String(values.Id) };
}

/** The reads that a session and a transaction have in common. */
export function createReader(read: Read, defaultScope: Scope): RecordReader {
  const loaders = new Map<string, DataLoader<string, SRecord | null>>();

  function getMany(name: string, ids: readonly string[], options: ListOptions): Promise<(SRecord | null)[]> {
    return read(async (reader) => {
      const { fields } = parseOptions(reader.viewer, name, options, defaultScope);
      const object = objectNamed(reader.viewer.org.objects, name);
      const found = await fetchById(reader, object, ids, fields);
      return ids.map((id) => {
        const values = found.get(id)?.record.values;
        return values ? toRecord(object, values) : null;
      });
    });
  }

  function list(name: string, options: ListOptions = {}): Promise<RecordPage> {
    return read(async (reader) => {
      const object = objectNamed(reader.viewer.org.objects, name);
      const { edges, ...more } = await readPage(
        reader,
        parseOptions(reader.viewer, name, options, defaultScope),
      );
      return {
        nodes: edges.map(({ record }) => toRecord(object, record.values)),
        pageInfo: { ...more, startCursor: edges[0]?.cursor(), endCursor: edges.at(-1)?.cursor() },
      };
    });
  }

  return {
    list,
    get(object, id, options = {}) {
      const key = JSON.stringify([object, options]);
      const load = (ids: readonly string[]) => {
        loaders.delete(key);
        return getMany(object, ids, options);
      };
      return remember(loaders, key, () => new DataLoader(load, { cache: false })).load(
        parseId(String(id)) ?? '',
      );
    },
    async all(object, options) {
      const records: SRecord[] = [];
      for (let after: string | undefined; ; ) {
        const { nodes, pageInfo } = await list(object, { ...options, first: MAX_PAGE_SIZE, after });
        records.push(...nodes);
        if (!pageInfo.hasNextPage) return records;
        after = pageInfo.endCursor;
      }
    },
  };
}
