import { Engine } from '../records/engine.ts';
import { externalUrl } from '../server/environment.ts';
import { createLogger, type Logger } from '../server/log.ts';
import { type Settings, settingsFromEnvironment } from '../server/settings.ts';
import { EmbeddedServer } from '../store/embedded/embedded-server.ts';
import { warnOfUnknownVariables } from './check-environment.ts';
import { clearProgress } from './output.ts';
import { aborted, catchInterrupts } from './signals.ts';

/** The flags that every command takes. */
export interface CommonOptions {
  readonly dataDir: string;
  readonly json?: boolean;
}

export interface Runtime {
  readonly engine: Engine;
  readonly settings: Settings;
  readonly log: Logger;
  /**
   * A signal that Ctrl-C and SIGTERM abort. By asking for it, the command undertakes to wind up by itself.
   * Until then they cut it off, and its open transaction rolls back.
   */
  takeOverInterrupts(): AbortSignal;
}

/** Runs a command on the database, and however it ends, leaves no process behind. */
export async function withRuntime(
  options: CommonOptions,
  work: (runtime: Runtime) => Promise<void>,
): Promise<void> {
  warnOfUnknownVariables(process.env);
  const settings = settingsFromEnvironment(process.env);
  const log = createLogger(settings.logLevel);
  const onError = (fault: unknown) => log.error({ fault }, 'background work failed');
  const { first, second } = catchInterrupts();
  let isTakenOver = false;
  const takeOverInterrupts = () => {
    isTakenOver = true;
    return first;
  };

  async function runOn(url: string): Promise<'done'> {
    const engine = await Engine.open(url, settings, onError);
    try {
      await work({ engine, settings, log, takeOverInterrupts });
      return 'done';
    } finally {
      clearProgress();
      await engine.close();
    }
  }

  let url = externalUrl(process.env);
  const cutOff = aborted(first).then(() => (isTakenOver ? aborted(second) : undefined));
  let embedded: EmbeddedServer | undefined;
  try {
    if (!url) {
      embedded = await EmbeddedServer.join(options.dataDir, { onError });
      url = embedded.url;
    }
    if ((await Promise.race([cutOff, runOn(url)])) === 'done') return;
  } catch (error) {
    // Ctrl-C reaches initdb too, whose failure is then no news.
    if (!first.aborted || isTakenOver) throw error;
  } finally {
    await embedded?.leave();
  }
  process.exit(first.reason);
}
