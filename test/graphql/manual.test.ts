import { readFileSync } from 'node:fs';
import { buildSchema, parse, validate } from 'graphql';
import { expect, test } from 'vitest';

const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');

test("the queries of the README and the API's manual are valid for the example org", () => {
  const schema = buildSchema(read('schema.graphql'));
  const sources = [...(read('README.md') + read('docs/api.md')).matchAll(/```graphql\n(.*?)```/gs)];
  expect(sources.length).toBeGreaterThan(5);
  for (const [, source] of sources) expect(validate(schema, parse(source)), source).toEqual([]);
});
