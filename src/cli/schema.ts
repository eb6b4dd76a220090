import { printSchema } from 'graphql';
import { schemaFor } from '../graphql/schema.ts';
import { printResult } from './output.ts';
import { type CommonOptions, withRuntime } from './runtime.ts';

export function run(options: CommonOptions): Promise<void> {
  return withRuntime(options, async ({ engine }) => {
    const schema = printSchema(schemaFor(await engine.currentOrg()));
    printResult(options, { schema }, schema);
  });
}
