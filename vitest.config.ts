import { defineConfig } from 'vitest/config';

/** They stay beside their subjects, but run with the slow suite, so that `npm test` takes a few minutes. */
const LONG = [
  'test/recalc/races.test.ts',
  'test/import/export/export.test.ts',
  'test/library/{surface,visible}.test.ts',
  'test/explain/*properties.test.ts',
  'test/{cli,explain}/commands.test.ts',
  'test/server/cancel.test.ts',
];

const suite = (name: string, include: string[], timeout: number, exclude: string[] = []) => ({
  resolve: {
    // Vite would pick graphql's ES build for our source, while Node gives its CommonJS one to Yoga and Pothos.
    alias: [{ find: /^graphql$/, replacement: 'graphql/index.js' }],
  },
  test: {
    name,
    include,
    env: { SUITE: name },
    exclude,
    testTimeout: timeout,
    hookTimeout: timeout,
  },
});

export default defineConfig({
  test: {
    globalSetup: 'test/support/global-setup.ts',
    // Tests mostly wait for PostgreSQL, so even two cores keep two workers busy.
    maxWorkers: '100%',
    projects: [
      suite('main', ['test/**/*.test.ts'], 120_000, ['test/{slow,orgs}/**', ...LONG]),
      // The property tests run in both, on different seeds.
      suite('slow', ['test/{slow,properties}/**/*.test.ts', ...LONG], 900_000, [
        'test/properties/random-world.test.ts',
      ]),
      suite('orgs', ['test/orgs/**/*.test.ts'], 600_000),
    ],
  },
});
