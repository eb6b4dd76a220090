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
  const [files, declarations] = [new Set(['index.ts']), []];
  for (const file of files) {
    const text = readFileSync(join(out, file.replace(/\.ts$/, '.d.ts')), 'utf8');
    declarations.push(...text.split(/^(?=\w)/m).map((code) => ({ file, code })));
    for (const [, path] of text.matchAll(/['"](\.\.?\/[^'"]+)['"]/g)) files.add(posix.join(file, '..', path));
  }

  const reached = new Set(declarations.filter(({ file }) => file === 'index.ts'));
  for (const { code } of reached) {
    const words = new Set(code.match(/\w+/g));
    for (const other of declarations) {
      const [, name] =
        /^(?:export )?(?:declare )?(?:type|interface|class|function|const) (\w+)/.exec(other.code) ?? [];
      if (words.has(name)) reached.add(other);
    }
  }
  const surface = declarations.filter((each) => reached.has(each) || /^import .* from '[^.]/.test(each.code));
  await expect(surface.map(({ code }) => code).join('')).toMatchFileSnapshot('surface.snapshot.txt');
});
