import { type ChildProcess, execFileSync, type SpawnOptions, spawn } from 'node:child_process';
import { existsSync, mkdtempSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { SignJWT } from 'jose';
import { afterAll, inject } from 'vitest';

export const JWT_SECRET = 'a secret for tests, of at least 32 bytes';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** The CLI as it ships, compiled once a run and aside from dist/, so that it is never stale and starts quickly. */
function compiledCli() {
  const build = join(inject('scratch'), 'build');
  if (!existsSync(build)) {
    const draft = mkdtempSync(`${build}-`);
    execFileSync(process.execPath, ['scripts/build.js', draft], { cwd: ROOT });
    for (const name of ['package.json', 'node_modules', 'drizzle', 'examples']) {
      symlinkSync(join(ROOT, name), join(draft, name));
    }
    try {
      renameSync(draft, build);
    } catch {
      // Another test file was quicker.
    }
  }
  return join(build, 'dist/cli/main.js');
}

export interface CliOptions extends Pick<SpawnOptions, 'cwd' | 'detached'> {
  /** A URL from `createDatabase`. Without one, pass `--data-dir`. */
  database?: string;
  env?: Record<string, string | undefined>;
}

const running = new Map<ChildProcess, Promise<unknown>>();
const folders: string[] = [];

afterAll(async () => {
  for (const child of running.keys()) child.kill('SIGTERM');
  await Promise.all(running.values());
  for (const folder of folders) rmSync(folder, { recursive: true, force: true });
});

/** A folder of mode 700, removed when the test file ends. */
export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'rowcause-test-'));
  folders.push(folder);
  return folder;
}

/** Starts `rowcause ARGS`. If it is still running when the test file ends, it is stopped. */
export function startCli(args: string[], { database, env, ...options }: CliOptions = {}) {
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('ROWCAUSE_'));
  const child = spawn(process.execPath, [compiledCli(), ...args], {
    ...options,
    env: {
      ...Object.fromEntries(inherited),
      DATABASE_URL: database,
      ROWCAUSE_JWT_SECRET: JWT_SECRET,
      ROWCAUSE_LOG_LEVEL: 'error',
      ...env,
    },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream].setEncoding('utf8').on('data', (text) => {
      output[stream] += text;
    });
  }
  const exited = new Promise<{ code: number | null; stdout: string; stderr: string }>((resolve) => {
    child.on('close', (code) => {
      running.delete(child);
      resolve({ code, ...output });
    });
  });
  running.set(child, exited);

  return {
    child,
    output,
    exited,
    /** Resolves with the match once the process has printed it, on either stream. */
    printed: (pattern: RegExp) =>
      new Promise<RegExpExecArray>((resolve, reject) => {
        const look = () => {
          const match = pattern.exec(output.stdout) ?? pattern.exec(output.stderr);
          if (match) resolve(match);
        };
        child.stdout.on('data', look);
        child.stderr.on('data', look);
        look();
        exited.then(() => reject(new Error(`rowcause ended without printing ${pattern}:\n${output.stderr}`)));
      }),
    stop(signal: NodeJS.Signals = 'SIGTERM') {
      child.kill(signal);
      return exited;
    },
  };
}

/** Runs `rowcause ARGS` to its end. */
export function runCli(args: string[], options?: CliOptions) {
  return startCli(args, options).exited;
}

/** A token that the processes started here accept. */
export function tokenFor(username: string) {
  return new SignJWT({ sub: username })
    .setProtectedHeader({ alg: 'HS256' })
    .setExpirationTime('1h')
    .sign(new TextEncoder().encode(JWT_SECRET));
}

/** Starts `rowcause serve ARGS` on a free port, and waits until it listens. */
export async function startGateway(options: CliOptions, args: string[] = []) {
  const cli = startCli(['serve', '--port', '0', ...args], options);
  const [url] = await cli.printed(/http:\/\/[\d.]+:\d+(?=\/graphql)/);
  return {
    ...cli,
    url,
    /** The reply's body. With no username, the request has no token. */
    async graphql(username: string | undefined, query: string, variables?: object) {
      const response = await fetch(`${url}/graphql`, {
        method: 'POST',
        headers: {
          'content-type': 'application/json',
          ...(username && { authorization: `Bearer ${await tokenFor(username)}` }),
        },
        body: JSON.stringify({ query, variables }),
      });
      return JSON.parse(await response.text());
    },
  };
}
