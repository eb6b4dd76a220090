import { defineConfig } from 'vitest/config';

const suite = (name: string, folder: string, timeout: number, exclude: string[] = []) => ({
  resolve: {
    // Vite would pick graphql's ES build for our source, while Node gives its CommonJS one to Yoga and Pothos.
    alias: [{ find: /^graphql$/, replacement: 'graphql/index.js' }],
  },
  test: { name, include: [`${folder}/**/*.test.ts`], exclude, testTimeout: timeout, hookTimeout: timeout },
});

export default defineConfig({
  test: {
    globalSetup: 'test/support/global-setup.ts',
    // Tests mostly wait for PostgreSQL, so even two cores keep two workers busy.
    maxWorkers: '100%',
    projects: [
      suite('main', 'test', 120_000, ['test/slow/**', 'test/orgs/**']),
      suite('slow', 'test/slow', 900_000),
      suite('orgs', 'test/orgs', 600_000),
    ],
  },
});
