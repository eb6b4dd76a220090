import { defineConfig } from 'vitest/config';

const suite = (name: string, folders: string[], timeout: number, exclude: string[] = []) => ({
  resolve: {
    // Vite would pick graphql's ES build for our source, while Node gives its CommonJS one to Yoga and Pothos.
    alias: [{ find: /^graphql$/, replacement: 'graphql/index.js' }],
  },
  test: {
    name,
    include: folders.map((folder) => `${folder}/**/*.test.ts`),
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
      suite('main', ['test'], 120_000, ['test/slow/**', 'test/orgs/**']),
      // The property tests run in both, on different seeds.
      suite('slow', ['test/slow', 'test/properties'], 900_000, ['test/properties/random-world.test.ts']),
      suite('orgs', ['test/orgs'], 600_000),
    ],
  },
});
