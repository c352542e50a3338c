import { z } from 'zod';
import { Problem } from '../../resources/problems.js';
import { describeOutage, isDiskFull } from '../../store/postgres/failures.js';
import { within } from '../../support/deadline.js';
import { ANYONE } from '../access.js';
import type { Api, Services } from '../context.js';

const PROBE_TIMEOUT_MS = 2000;
const tags = ['Service'];
const response = { 200: z.object({ status: z.literal('ok') }) };

export function healthRoutes(app: Api, { queue, writes }: Services): void {
  app.get(
    '/health/live',
    { config: ANYONE, schema: { tags, summary: 'Whether the process is up', response } },
    async () => ({ status: 'ok' }) as const,
  );

  app.get(
    '/health/ready',
    {
      config: ANYONE,
      schema: { tags, summary: 'Whether Postgres takes writes, and the queue can be reached', response },
    },
    async () => {
      const faults = await Promise.all([
        within(PROBE_TIMEOUT_MS, 'Postgres', writes.check()).catch((error) =>
          isDiskFull(error) ? "Postgres's disk is full." : describeOutage(error),
        ),
        within(PROBE_TIMEOUT_MS, 'The queue', queue.ping()).catch(
          () => `The queue, in ${queue.backEnd}, is out of reach.`,
        ),
      ]);
      if (faults.some(Boolean)) throw new Problem('unavailable', faults.filter(Boolean).join(' '));
      return { status: 'ok' } as const;
    },
  );
}
