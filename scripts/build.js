// Compiles src/ into a fresh dist/, or into the dist/ of a given folder. Types are checked by `npm run check`.
import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';

const dist = join(process.argv[2] ?? '.', 'dist');

rmSync(dist, { recursive: true, force: true });
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '--noCheck', '--outDir', dist], {
  stdio: 'inherit',
});
chmodSync(join(dist, 'cli/main.js'), 0o755);

await build({
  entryPoints: ['index.html', 'icon.svg', 'main.tsx', 'main.css'].map((file) => `src/console/${file}`),
  outdir: join(dist, 'console'),
  loader: { '.html': 'copy', '.svg': 'copy' },
  bundle: true,
  minify: true,
  format: 'esm',
  banner: { js: `/*! Includes Preact.\n${readFileSync('node_modules/preact/LICENSE', 'utf8')}*/` },
});
