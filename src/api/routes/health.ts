import { z } from 'zod';
import { Problem } from '../../resources/problems.js';
import { sql } from '../../store/postgres/database.js';
import { within } from '../../support/deadline.js';
import { listed } from '../../support/wording.js';
import { ANYONE } from '../access.js';
import type { Api, Services } from '../context.js';

const PROBE_TIMEOUT_MS = 2000;
const tags = ['Service'];
const response = { 200: z.object({ status: z.literal('ok') }) };

export function healthRoutes(app: Api, { db, queue }: Services): void {
  app.get(
    '/health/live',
    { config: ANYONE, schema: { tags, summary: 'Whether the process is up', response } },
    async () => ({ status: 'ok' }) as const,
  );

  app.get(
    '/health/ready',
    { config: ANYONE, schema: { tags, summary: 'Whether Postgres and the queue can be reached', response } },
    async () => {
      const probes = Object.entries({ Postgres: db.rows(sql`SELECT`), 'the queue': queue.ping() });
      const outcomes = await Promise.all(
        probes.map(([name, probe]) =>
          within<unknown>(PROBE_TIMEOUT_MS, name, probe).then(
            () => [],
            () => [name],
          ),
        ),
      );
      if (outcomes.flat().length > 0) throw new Problem('unavailable', `Out of reach: ${listed(outcomes.flat())}.`);
      return { status: 'ok' } as const;
    },
  );
}
