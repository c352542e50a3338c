import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import { SETTLEMENT_CODES } from '../../domain/current-run.js';
import { RUN_STATES, type RunState } from '../../domain/run-states.js';
import { EXPIRY_NOTICE_DAYS } from '../../resources/callers.js';
import type { Verdict } from '../../resources/screening.js';
import type { Behind } from '../../store/delivery/deliveries.js';
import type { Tallied } from '../../store/postgres/counters.js';
import { readStatistics, type Statistics, secondsSince } from '../../store/statistics.js';
import { MAY_MONITOR } from '../access.js';
import type { Api, Services } from '../context.js';
import { textForm } from '../openapi.js';

function registryOf({ runs, totals, behind, storage, gaps, ...rest }: Statistics): Registry {
  const registry = new Registry();
  const registers = [registry];
  const gauge = (name: string, help: string, value: number): void => new Gauge({ name, help, registers }).set(value);
  const counter = (name: string, help: string, of: Tallied, per = 1): void =>
    new Counter({ name, help, registers }).inc((totals.get(of) ?? 0) / per);
  function labelled<Value extends string>(
    name: string,
    help: string,
    label: string,
    values: readonly Value[],
    sizeOf: (value: Value) => number,
  ): void {
    const metric = new Gauge({ name, help, labelNames: [label], registers });
    for (const value of values) metric.set({ [label]: value }, sizeOf(value));
  }
  const countRuns = (state: RunState, verdict?: Verdict): number =>
    runs.reduce(
      (sum, each) => sum + (each.state === state && each.verdict === (verdict ?? each.verdict) ? each.count : 0),
      0,
    );
  const oldestOf = (some: readonly Behind[]): number => Math.max(0, ...some.map(({ oldest }) => secondsSince(oldest)));
  const byKey = (hasKey: string): Behind[] => behind.filter((each) => String(each.hasKey) === hasKey);

  gauge('svaa_queue_depth', 'Jobs that are waiting or running', rest.pendingJobs);
  gauge(
    'svaa_oldest_unfinished_run_age_seconds',
    'Since its submission; 0 if there is none',
    rest.oldestPendingSeconds,
  );
  gauge('svaa_last_run_duration_seconds', 'From receipt to files, for the latest run', rest.lastGenerationSeconds);
  counter('svaa_run_duration_seconds_total', 'From receipt to files, summed over the runs', 'generation_ms', 1000);
  counter('svaa_runs_generated_total', 'Runs that have got their files', 'runs_generated');
  counter('svaa_runs_failed_total', 'Times that a run has failed', 'runs_failed');
  counter('svaa_runs_suspect_total', 'Runs that screening has found suspect, held or not', 'runs_suspect');
  labelled('svaa_runs', 'Runs by state', 'state', RUN_STATES, (state) => countRuns(state));
  labelled('svaa_suspect_runs', 'Suspect runs by state', 'state', ['held', 'published'] as const, (state) =>
    countRuns(state, 'suspect'),
  );
  const gapsByCode = new Map(gaps.map((each) => [each.code, each.gaps]));
  labelled(
    'svaa_missing_runs',
    'Dates that lack a code that earlier and later dates have',
    'code',
    [...new Set([...SETTLEMENT_CODES, ...gapsByCode.keys()])],
    (code) => gapsByCode.get(code) ?? 0,
  );
  gauge('svaa_oldest_unacknowledged_file_age_seconds', 'Since its publication; 0 if there is none', oldestOf(behind));
  labelled(
    'svaa_recipients_behind',
    'Recipients that have a file to acknowledge',
    'has_key',
    ['true', 'false'],
    (hasKey) => byKey(hasKey).length,
  );
  labelled(
    'svaa_recipients_behind_seconds',
    'The age of the oldest such file',
    'has_key',
    ['true', 'false'],
    (hasKey) => oldestOf(byKey(hasKey)),
  );
  labelled(
    'svaa_stored_runs',
    'Runs by where their bulk is',
    'place',
    ['database', 'archive'] as const,
    (place) => storage[place].runs,
  );
  labelled(
    'svaa_stored_bytes',
    'The size of the database and of the archive',
    'place',
    ['database', 'archive'] as const,
    (place) => storage[place].bytes,
  );
  gauge(
    'svaa_archive_away',
    '1 while the archive is out of reach, or is the wrong place',
    Number(storage.archive.isAway),
  );
  gauge(
    'svaa_archive_moves_failing',
    'Runs whose last try to be archived, restored or erased has failed',
    storage.archive.failing,
  );
  gauge('svaa_keys_expiring', `Keys that expire within ${EXPIRY_NOTICE_DAYS} days`, rest.expiringKeys);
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
  app.get('/metrics', { config: MAY_MONITOR, schema }, async (_request, reply) => {
    const all = Registry.merge([ofThisProcess, registryOf(await readStatistics(db))]);
    return reply.type(all.contentType).send(await all.metrics());
  });
}
