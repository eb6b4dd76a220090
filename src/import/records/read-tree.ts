import { quote } from '../../model/errors.ts';
import { findNamed, type Objects, type SObject } from '../../model/object.ts';
import { asObject, type Json, type JsonObject, jsonItems } from './json-items.ts';
import { nearest } from './nearest.ts';
import type { TextSource } from './read-text.ts';
import { type Batch, FileError, type SourceFile, type Table } from './table.ts';

/** Warns that `what` is left out, or without `--ignore-unknown`, refuses the file. */
export type LeaveOut = (file: SourceFile, what: string, refusal: string, line?: number) => void;

export interface TreeSource {
  readonly file: SourceFile;
  readonly text: TextSource;
  readonly objects: Objects;
  /** The object of records that name none. */
  readonly object: SObject | undefined;
  readonly leaveOut: LeaveOut;
}

export interface Tree {
  readonly tables: readonly Table[];
  /** Each name that a value starting with `@` gives. */
  readonly mentions: ReadonlySet<string>;
}

interface TreeRecord {
  readonly object: SObject;
  readonly line: number;
  readonly referenceId: string;
  /** Each with its name as written, by that name in lower case. */
  readonly values: Map<string, readonly [header: string, cell: string | null]>;
}

/** Reads the tree once to learn its objects and their fields. Each object's table reads it again. */
export async function openTree(source: TreeSource): Promise<Tree> {
  const shapes = new Map<SObject, Map<string, { header: string; line: number }>>();
  const mentions = new Set<string>();
  for await (const { records } of treeRecords(source)) {
    for (const { object, line, values } of records) {
      const shape = shapes.get(object) ?? new Map();
      shapes.set(object, shape);
      for (const [key, [header, cell]] of values) {
        if (!shape.has(key)) shape.set(key, { header, line });
        if (cell?.startsWith('@')) mentions.add(cell.slice(1));
      }
    }
  }

  const tables = [...shapes].map(([object, shape]): Table => {
    const keys = [...shape.keys()];
    return {
      file: source.file,
      object,
      headers: [...shape.values()].map(({ header }) => header),
      headerLines: [...shape.values()].map(({ line }) => line),
      async *read(): AsyncGenerator<Batch> {
        for await (const { records, done } of treeRecords(source)) {
          const rows = records
            .filter((record) => record.object === object)
            .map(({ line, referenceId, values }) => ({
              line,
              referenceId,
              cells: keys.map((key) => values.get(key)?.[1]),
            }));
          yield { rows, done };
        }
      },
    };
  });
  return { tables, mentions };
}

async function* treeRecords(source: TreeSource): AsyncGenerator<{ records: TreeRecord[]; done: number }> {
  const { file, objects } = source;
  let count = 0;

  /** A record and then its nested children, each of which gets an `@` value that points to its parent. */
  function flatten(
    json: Json,
    expected: SObject | undefined,
    parent?: [field: string, reference: string],
  ): TreeRecord[] {
    const node = asObject(json);
    count++;
    if (!node)
      throw new FileError(
        file,
        `record ${count} is not an object such as {"attributes": {"type": "Account"}}`,
      );
    const attributes = asObject(node.members.get('attributes'))?.members;
    const object = objectOf(source, node, attributes?.get('type'), expected);
    if (!object) return [];
    const named = attributes?.get('referenceId');
    const referenceId = typeof named === 'string' ? named : `${file.name}#${count}`;
    const record: TreeRecord = { object, line: node.line, referenceId, values: new Map() };
    const set = (header: string, cell: Json): void => {
      if (record.values.has(header.toLowerCase()))
        throw new FileError(file, 'it is given twice', node.line, header);
      if (typeof cell !== 'string' && cell !== null) {
        const message = `it is neither a plain value nor a list of ${object.name}'s children, {"records": […]}`;
        throw new FileError(file, message, node.line, header);
      }
      record.values.set(header.toLowerCase(), [header, cell || null]);
    };

    const nested: TreeRecord[][] = [];
    for (const [key, value] of node.members) {
      if (key === 'attributes') continue;
      const child = typeof value === 'string' ? undefined : childrenCalled(object, key);
      const inner = asObject(value)?.members;
      const list = inner?.get('records') ?? value ?? [];
      if (child && Array.isArray(list)) {
        for (const item of list)
          nested.push(flatten(item, objects.get(child.object), [child.field, `@${referenceId}`]));
      } else if (!child && Array.isArray(inner?.get('records'))) {
        const lack = `${object.name} has no children called ${quote(key)}`;
        source.leaveOut(
          file,
          `nested records: ${lack}`,
          `${lack}. Deploy their object, or pass --ignore-unknown`,
          node.line,
        );
      } else if (inner && !inner.has('records')) {
        for (const [name, cell] of inner) if (name !== 'attributes') set(`${key}.${name}`, cell);
      } else set(key, value);
    }
    if (parent) record.values.set(parent[0].toLowerCase(), parent);
    return [record, ...nested.flat()];
  }

  for await (const { items, done } of jsonItems(file, source.text)) {
    yield { records: items.flatMap((item) => flatten(item, source.object)), done };
  }
}

export function noObject(objects: Objects, name: string): string {
  return `there is no object ${quote(name)}. The nearest is ${nearest(name, objects.keys())}`;
}

function childrenCalled(object: SObject, name: string): SObject['children'][number] | undefined {
  return object.children.find((child) => child.name?.toLowerCase() === name.toLowerCase());
}

function objectOf(
  { file, objects, leaveOut }: TreeSource,
  node: JsonObject,
  type: Json | undefined,
  expected?: SObject,
): SObject | undefined {
  const refuse = (message: string): FileError => new FileError(file, message, node.line);
  if (typeof type !== 'string') {
    if (expected) return expected;
    throw refuse('this record names no object. Give it "attributes": {"type": …}, or pass --object');
  }
  const object = findNamed(objects, type.trim());
  if (!object) {
    const what = `the records of ${quote(type)}, with those nested in them: there is no such object`;
    leaveOut(file, what, noObject(objects, type), node.line);
  } else if (expected && object !== expected)
    throw refuse(`this record is of ${object.name}, not of ${expected.name}`);
  return object;
}
