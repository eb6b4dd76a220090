import { schemaFor } from '../graphql/schema.ts';
import { withSecret } from '../server/environment.ts';
import { createGateway } from '../server/gateway.ts';
import { listen } from '../server/listen.ts';
import { isLoopback } from '../server/settings.ts';
import { printResult } from './output.ts';
import { type CommonOptions, withRuntime } from './runtime.ts';
import { aborted } from './signals.ts';

interface Options extends CommonOptions {
  readonly port: number;
  readonly host: string;
  readonly demo?: boolean;
  readonly worker: boolean;
}

export function run(options: Options): Promise<void> {
  return withRuntime(options, async ({ engine, log, takeOverInterrupts, ...runtime }) => {
    const settings = withSecret(runtime.settings, options.dataDir);
    const demo = options.demo ? await (await import('./demo.ts')).openDemo(engine, settings) : undefined;
    if (options.worker) await engine.startWorker();
    // Built now, or the first request would wait for it.
    schemaFor(await engine.currentOrg());
    const gateway = createGateway(engine, settings, {
      log,
      loopbackOnly: isLoopback(options.host),
      welcomeQuery: demo?.welcomeQuery,
    });
    const listener = await listen(gateway, options.port, options.host);
    const stop = takeOverInterrupts();
    const url = `${listener.url}/graphql`;
    const greeting =
      demo?.greeting(listener.url) ?? `GraphQL and GraphiQL: ${url}\nConsole: ${listener.url}/console`;
    printResult(options, { url }, greeting);
    await aborted(stop);
    await listener.drain();
  });
}
