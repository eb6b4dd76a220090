import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

export const JWT_SECRET = 'a secret for the benchmark, of 32 bytes or more';
export const CLI = process.env.BENCH_CLI ?? fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));

export interface Server {
  readonly port: number;
  /** The most memory that the process has held. Undefined where there is no /proc. */
  peakMegabytes(): number | undefined;
  stop(): Promise<void>;
}

function start(args: string[], database: string, env: Record<string, string> = {}) {
  const child = spawn(process.execPath, args, {
    env: {
      ...process.env,
      NODE_ENV: 'production',
      DATABASE_URL: database,
      ROWCAUSE_JWT_SECRET: JWT_SECRET,
      ...env,
    },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  let output = '';
  for (const stream of [child.stdout, child.stderr])
    stream.setEncoding('utf8').on('data', (text) => (output = (output + text).slice(-4000)));
  const peakMegabytes = () => {
    try {
      return (
        Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))?.[1]) / 1024 ||
        undefined
      );
    } catch {
      return undefined;
    }
  };
  return { child, exited: once(child, 'close'), output: () => output, peakMegabytes };
}

/** Starts a Node program that prints the address that it serves GraphQL on. */
export async function startServer(
  args: string[],
  database: string,
  env?: Record<string, string>,
): Promise<Server> {
  const { child, exited, output, peakMegabytes } = start(args, database, env);
  const port = await new Promise<number>((resolve, reject) => {
    const look = () => {
      const match = /127\.0\.0\.1:(\d+)\/graphql/.exec(output());
      if (match) resolve(Number(match[1]));
    };
    child.stdout.on('data', look);
    child.stderr.on('data', look);
    exited.then(() => reject(new Error(`${args.join(' ')} ended:\n${output()}`)));
  });
  return {
    port,
    peakMegabytes,
    async stop() {
      child.kill();
      await exited;
    },
  };
}

/** Runs a `rowcause` command, and gives its time and the most memory that it was seen to hold. */
export async function runCommand(
  args: string[],
  database: string,
): Promise<{ seconds: number; megabytes: number }> {
  const began = performance.now();
  const { exited, output, peakMegabytes } = start([CLI, ...args], database);
  let megabytes = 0;
  const watch = setInterval(() => (megabytes = peakMegabytes() ?? megabytes), 100);
  const [code] = await exited;
  clearInterval(watch);
  if (code !== 0) throw new Error(`rowcause ${args.join(' ')} failed:\n${output()}`);
  return { seconds: (performance.now() - began) / 1000, megabytes };
}
