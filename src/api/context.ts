import type {
  FastifyBaseLogger,
  FastifyInstance,
  RawReplyDefaultExpression,
  RawRequestDefaultExpression,
  RawServerDefault,
} from 'fastify';
import type { ZodTypeProvider } from 'fastify-type-provider-zod';
import type { Analyst } from '../analysis/analyst.js';
import type { Intake } from '../intake/intake.js';
import type { JobQueue } from '../jobs/queue/queue.js';
import type { FeedListener } from '../store/delivery/feed-listener.js';
import type { Database } from '../store/postgres/database.js';

export type Api = FastifyInstance<
  RawServerDefault,
  RawRequestDefaultExpression,
  RawReplyDefaultExpression,
  FastifyBaseLogger,
  ZodTypeProvider
>;

/** What the routes call. */
export interface Services {
  readonly db: Database;
  readonly queue: JobQueue;
  readonly intake: Intake;
  readonly feed: FeedListener;
  readonly analyst: Analyst;
  readonly adminKey: string | undefined;
  /** Requests a minute for one recipient key. */
  readonly rateLimit: number;
}
