// Compiles src/ into a fresh dist/. Types are checked by `npm run check`, not here.
import { execSync } from 'node:child_process';
import { chmodSync, rmSync } from 'node:fs';

rmSync('dist', { recursive: true, force: true });
execSync('tsc --noCheck', { stdio: 'inherit' });
chmodSync('dist/cli/main.js', 0o755);
