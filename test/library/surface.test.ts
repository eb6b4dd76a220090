import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../support/process.ts';

test('the exported values', async () => {
  expect(Object.keys(await import('../../src/index.ts')).sort()).toEqual(['RowcauseError', 'createRowcause']);
});

// What is in the snapshot is promised to users. If a change only adds to it, accept that with `npm test -- -u`.
test('the exported types, with every declaration that they depend on', async () => {
  const out = temporaryFolder();
  execFileSync('node_modules/.bin/tsc', [
    '--noCheck',
    '--emitDeclarationOnly',
    '--removeComments',
    '--outDir',
    out,
  ]);
  const [files, parts] = [new Set(['index.ts']), []];
  for (const file of files) {
    const declarations = readFileSync(join(out, file.replace(/\.ts$/, '.d.ts')), 'utf8');
    parts.push(`// ${file}\n${declarations}`);
    for (const [, path] of declarations.matchAll(/['"](\.\.?\/[^'"]+)['"]/g))
      files.add(posix.join(file, '..', path));
  }
  await expect(parts.join('\n')).toMatchFileSnapshot('surface.snapshot.txt');
});
