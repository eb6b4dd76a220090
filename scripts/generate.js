// Writes what is derived from the source and committed: the migrations, and the example org's schema.graphql.
// With --check it writes nothing, and fails if either is stale.
import { execFileSync, execSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const check = process.argv.includes('--check');
// drizzle-kit takes only a relative path.
mkdirSync('node_modules/.cache', { recursive: true });
const scratch = mkdtempSync('node_modules/.cache/generate-');

function stale(what) {
  console.error(`${what} is stale. Run: npm run generate`);
  process.exitCode = 1;
}

function generateMigrations() {
  const out = check ? join(scratch, 'drizzle') : 'drizzle';
  if (check) cpSync('drizzle', out, { recursive: true });
  const command = `drizzle-kit generate --dialect postgresql --schema src/store/schema.ts --out ${out}`;
  if (!check) return execSync(command, { stdio: 'inherit' });
  // It exits with 0 when it fails, too.
  const said = execSync(command, { encoding: 'utf8' });
  if (!said.includes('No schema changes')) stale('drizzle/');
}

function rowcause(...args) {
  return execFileSync(
    process.execPath,
    ['--import', 'tsx', 'src/cli/main.ts', ...args, '--data-dir', scratch],
    {
      env: { ...process.env, DATABASE_URL: '' },
      encoding: 'utf8',
      maxBuffer: Infinity,
    },
  );
}

function generateSchema() {
  rowcause('deploy', 'examples/demo');
  const schema = rowcause('schema');
  if (!check) writeFileSync('schema.graphql', schema);
  else if (schema !== readFileSync('schema.graphql', 'utf8')) stale('schema.graphql');
}

try {
  generateMigrations();
  generateSchema();
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
