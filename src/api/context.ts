import type {
  FastifyBaseLogger,
  FastifyInstance,
  RawReplyDefaultExpression,
  RawRequestDefaultExpression,
  RawServerDefault,
} from 'fastify';
import type { ZodTypeProvider } from 'fastify-type-provider-zod';
import type { Analyst } from '../analysis/analyst.js';
import type { Converter } from '../analysis/converter.js';
import type { Edition } from '../flows/catalogue.js';
import type { Intake } from '../intake/intake.js';
import type { ScreeningContext } from '../jobs/context.js';
import type { JobQueue } from '../jobs/queue/queue.js';
import type { BundleThreads } from '../rebuild/bundle.js';
import type { KeySettings } from '../store/access/api-keys.js';
import type { DownloadTrail } from '../store/access/download-trail.js';
import type { KeyUses } from '../store/access/key-uses.js';
import type { FeedListener } from '../store/delivery/feed-listener.js';
import type { Database } from '../store/postgres/database.js';
import type { WriteProbe } from '../store/postgres/write-probe.js';
import type { Gate } from './gate.js';

export type Api = FastifyInstance<
  RawServerDefault,
  RawRequestDefaultExpression,
  RawReplyDefaultExpression,
  FastifyBaseLogger,
  ZodTypeProvider
>;

/** What the routes call. */
export interface Services extends KeySettings {
  readonly db: Database;
  readonly queue: JobQueue;
  readonly intake: Intake;
  readonly screening: ScreeningContext;
  readonly feed: FeedListener;
  readonly gate: Gate;
  readonly threads: BundleThreads;
  readonly analyst: Analyst;
  /** The editions in the layout file. */
  readonly layouts: readonly Edition[];
  readonly converter: Converter;
  /** The path of `SVAA_PUBLIC_URL`, with no slash at its end. */
  readonly basePath: string;
  readonly publicUrl: string | undefined;
  readonly keyUses: KeyUses;
  readonly downloads: DownloadTrail;
  readonly writes: WriteProbe;
  /** Requests a minute for one recipient key. */
  readonly rateLimit: number;
}
