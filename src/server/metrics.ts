import { hash, timingSafeEqual } from 'node:crypto';
import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import { JOB_STATES } from '../model/job.ts';
import type { Engine } from '../records/engine.ts';
import { readStatistics } from '../store/statistics.ts';
import { bearerToken } from './authenticate.ts';
import { HttpRefusal, unauthenticated } from './refusals.ts';
import type { Route } from './route.ts';
import type { Settings } from './settings.ts';

export interface Metrics {
  observeRequest(route: string, status: number, ms: number): void;
  readonly route: Route;
}

const LATENCY_BUCKETS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10];

function gauge(registry: Registry, name: string, help: string, ...labelNames: string[]): Gauge {
  return new Gauge({ name, help, labelNames, registers: [registry] });
}

function counter(registry: Registry, name: string, help: string, ...labelNames: string[]): Counter {
  return new Counter({ name, help, labelNames, registers: [registry] });
}

function sampleProcess(engine: Engine, registry: Registry): void {
  const { hits, misses, loading, bytes } = engine.sets.stats();
  const { rss, heapUsed } = process.memoryUsage();
  const { user, system } = process.cpuUsage();
  counter(registry, 'rowcause_cache_hits_total', 'Reads that found their visibility set').inc(hits);
  counter(registry, 'rowcause_cache_misses_total', 'Reads that did not').inc(misses);
  gauge(registry, 'rowcause_cache_loading', 'Sources of visibility sets that are being loaded').set(loading);
  gauge(registry, 'rowcause_cache_bytes', 'Memory held by visibility sets').set(bytes);
  counter(registry, 'rowcause_background_faults_total', 'Faults outside requests').inc(engine.faults.count);
  if (engine.replicas) {
    const reads = counter(
      registry,
      'rowcause_reads_total',
      'Reads, by the kind of server that answered',
      'server',
    );
    for (const [server, count] of Object.entries(engine.replicas.reads)) reads.inc({ server }, count);
  }
  gauge(registry, 'process_resident_memory_bytes', 'Resident memory').set(rss);
  gauge(registry, 'nodejs_heap_size_used_bytes', 'JavaScript heap in use').set(heapUsed);
  counter(registry, 'process_cpu_seconds_total', 'User and system CPU time').inc((user + system) / 1e6);
}

async function sampleDatabase(engine: Engine, registry: Registry): Promise<void> {
  const caughtUp = gauge(registry, 'rowcause_change_log_lag_seconds', 'Time taken to catch up').startTimer();
  await engine.currentOrg();
  caughtUp();
  const { changeLogEntries, jobs, shareRows } = await readStatistics(engine.db);
  gauge(registry, 'rowcause_change_log_entries', 'Entries not yet pruned').set(changeLogEntries);
  const byState = gauge(registry, 'rowcause_jobs', 'Background jobs', 'state');
  for (const state of JOB_STATES) byState.set({ state }, jobs[state] ?? 0);
  const byObject = gauge(registry, 'rowcause_share_rows', 'Stored share rows, estimated', 'object');
  for (const [object, rows] of Object.entries(shareRows)) byObject.set({ object }, rows);
}

/** Share rows give away how many records there are, so the metrics are never public. */
function requireScraper(request: Request, { metricsToken }: Settings, loopbackOnly: boolean): void {
  if (!metricsToken) {
    if (loopbackOnly) return;
    throw new HttpRefusal(403, 'FORBIDDEN', 'On a public address, /metrics needs ROWCAUSE_METRICS_TOKEN');
  }
  const digest = (text = '') => hash('sha256', text, 'buffer');
  const given = bearerToken(request.headers.get('authorization') ?? '');
  if (!timingSafeEqual(digest(given), digest(metricsToken))) throw unauthenticated('Send the metrics token');
}

export function createMetrics(engine: Engine, settings: Settings, loopbackOnly: boolean): Metrics {
  const latency = new Histogram({
    name: 'rowcause_request_duration_seconds',
    help: 'Time from a request to the start of its reply',
    labelNames: ['route', 'status'],
    buckets: LATENCY_BUCKETS,
    registers: [],
  });
  return {
    observeRequest: (route, status, ms) => latency.observe({ route, status }, ms / 1000),
    route: {
      path: '/metrics',
      async handle(request, exchange) {
        requireScraper(request, settings, loopbackOnly);
        const registry = new Registry();
        registry.registerMetric(latency);
        sampleProcess(engine, registry);
        const up = gauge(registry, 'rowcause_database_up', 'Whether the database answered');
        await sampleDatabase(engine, registry).then(() => up.set(1), exchange.logFault);
        return new Response(await registry.metrics(), { headers: { 'content-type': registry.contentType } });
      },
    },
  };
}
