import { Cluster, Redis } from 'ioredis';
import { CONNECT_TIMEOUT_MS } from '../../store/postgres/connections.js';
import { within } from '../../support/deadline.js';
import { ConfigurationError, messageOf } from '../../support/errors.js';

const OPTIONS = { maxRetriesPerRequest: null, connectTimeout: CONNECT_TIMEOUT_MS, retryStrategy: () => null };

/** A connection that never reconnects, to one server or to the cluster that it is part of. */
export async function connectToRedis(url: string): Promise<Redis | Cluster> {
  const single = new Redis(url, { ...OPTIONS, lazyConnect: true });
  let cause: unknown;
  single.on('error', (error) => {
    cause ??= error;
  });
  try {
    const info = await within(
      CONNECT_TIMEOUT_MS,
      'Connecting to Redis',
      single.connect().then(() => single.info()),
    );
    if (/^role:slave/m.test(info) && !/^cluster_enabled:1/m.test(info)) throw new Error('READONLY it is a replica');
    if (!/^cluster_enabled:1/m.test(info)) return single;
    const { host, port, username, password, tls } = single.options;
    single.disconnect();
    return new Cluster([{ host, port }], {
      clusterRetryStrategy: () => null,
      redisOptions: { username, password, tls, maxRetriesPerRequest: null },
    });
  } catch (error) {
    single.disconnect();
    throw cause ?? error;
  }
}

/** Refuses what waiting would not mend. A Redis that is merely away stops nothing. */
export async function checkRedis(url: string): Promise<void> {
  await connectToRedis(url).then(
    (connection) => connection.on('error', () => {}).disconnect(),
    (error) => {
      if (/NOAUTH|WRONGPASS|NOPERM|READONLY|certificate/.test(messageOf(error)))
        throw new ConfigurationError(
          `REDIS_URL: ${messageOf(error)}. It must lead to a primary, with a user that may run scripts.`,
        );
    },
  );
}
