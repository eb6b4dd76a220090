import { readFileSync } from 'node:fs';

/** Whether a process is at work, and on Linux, whether it is that program: pids are used again. */
export function isRunning(pid: number, program?: string): boolean {
  try {
    if (process.platform !== 'linux') return process.kill(pid, 0);
    const [, name, state] = /\((.*)\) (\S)/s.exec(readFileSync(`/proc/${pid}/stat`, 'utf8')) ?? [];
    // In a container with no init, a killed process stays a zombie for ever.
    return state !== 'Z' && (program === undefined || name === program);
  } catch {
    return false;
  }
}
