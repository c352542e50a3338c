import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import { readStatistics, type Statistics } from '../../store/statistics.js';
import { ADMIN } from '../access.js';
import type { Api, Services } from '../context.js';
import { textForm } from '../openapi.js';

function registryOf(statistics: Statistics): Registry {
  const registry = new Registry();
  const registers = [registry];
  const gauge = (name: string, help: string, value: number): void => new Gauge({ name, help, registers }).set(value);
  const counter = (name: string, help: string, value: number): void =>
    new Counter({ name, help, registers }).inc(value);
  gauge('svaa_queue_depth', 'Jobs that are waiting or running', statistics.pendingJobs);
  gauge(
    'svaa_last_run_duration_seconds',
    'From receipt to files, for the latest run',
    statistics.lastGenerationSeconds,
  );
  gauge(
    'svaa_oldest_unacknowledged_file_age_seconds',
    'Since its publication; 0 if there is none',
    statistics.oldestUnacknowledgedSeconds,
  );
  counter(
    'svaa_run_duration_seconds_total',
    'From receipt to files, summed over the stored runs',
    statistics.generationSeconds,
  );
  counter('svaa_runs_generated_total', 'Stored runs that have their files', statistics.generatedRuns);
  counter('svaa_runs_failed_total', 'Times that a run has failed', statistics.failedRuns);
  const runs = new Gauge({ name: 'svaa_runs', help: 'Runs by state', labelNames: ['state'], registers });
  for (const [state, count] of statistics.runsByState) runs.set({ state }, count);
  return registry;
}

export function metricsRoutes(app: Api, { db }: Services): void {
  const ofThisProcess = new Registry();
  const requests = new Histogram({
    name: 'svaa_http_request_duration_seconds',
    help: 'Requests to this process',
    labelNames: ['method', 'route', 'status'],
    buckets: [0.005, 0.025, 0.05, 0.25, 1, 5, 30],
    registers: [ofThisProcess],
  });
  app.addHook('onResponse', async ({ method, routeOptions }, reply) => {
    requests.observe(
      { method, route: routeOptions.url ?? 'unknown', status: reply.statusCode },
      reply.elapsedTime / 1000,
    );
  });

  const schema = {
    tags: ['Service'],
    summary: 'Prometheus metrics',
    otherForms: { 'text/plain': textForm('svaa_queue_depth 0') },
  };
  app.get('/metrics', { config: ADMIN, schema }, async (_request, reply) => {
    const all = Registry.merge([ofThisProcess, registryOf(await readStatistics(db))]);
    return reply.type(all.contentType).send(await all.metrics());
  });
}
