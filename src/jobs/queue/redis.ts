import { checkServerIdentity, type PeerCertificate } from 'node:tls';
import { Cluster, Redis, type RedisOptions } from 'ioredis';
import { CONNECT_TIMEOUT_MS } from '../../store/postgres/connections.js';
import { within } from '../../support/deadline.js';
import { ConfigurationError, messageOf } from '../../support/errors.js';

const OPTIONS = { maxRetriesPerRequest: null, connectTimeout: CONNECT_TIMEOUT_MS, retryStrategy: () => null };

/** A cluster names its nodes by address or by host, and a node's certificate may be for that or for the host in the URL. */
function clusterOf({ host = '', port, username, password, tls }: RedisOptions): Cluster {
  const checkEitherName = (node: string, certificate: PeerCertificate): Error | undefined =>
    checkServerIdentity(node, certificate) && checkServerIdentity(host, certificate);
  return new Cluster([{ host, port }], {
    lazyConnect: true,
    clusterRetryStrategy: () => null,
    // ioredis would otherwise connect to the host's address, which no certificate names.
    dnsLookup: (hostname, done) => done(null, hostname),
    redisOptions: {
      username,
      password,
      tls: tls && { checkServerIdentity: checkEitherName },
      maxRetriesPerRequest: null,
    },
  });
}

/** ioredis rejects with "Connection is closed", and gives the real cause only as an event. */
async function connect(client: Redis | Cluster): Promise<string> {
  let cause: unknown;
  const noteCause = (error: unknown): void => {
    cause ??= error;
  };
  client.on('error', noteCause);
  client.on('node error', noteCause);
  try {
    return await within(
      CONNECT_TIMEOUT_MS,
      'Connecting to Redis',
      client.connect().then(() => client.info()),
    );
  } catch (error) {
    client.disconnect();
    throw cause ?? error;
  }
}

/** Gives a connection that never reconnects, to one server or to the cluster that it is part of. */
export async function connectToRedis(url: string): Promise<Redis | Cluster> {
  const single = new Redis(url, { ...OPTIONS, lazyConnect: true });
  const info = await connect(single);
  const isCluster = /^cluster_enabled:1/m.test(info);
  if (!isCluster && !/^role:slave/m.test(info)) return single;
  single.disconnect();
  if (!isCluster) throw new Error('READONLY it is a replica');
  const cluster = clusterOf(single.options);
  await connect(cluster);
  return cluster;
}

/** Refuses what waiting would not mend. A Redis that is merely away stops nothing. */
export async function checkRedis(url: string): Promise<void> {
  await connectToRedis(url).then(
    (connection) => connection.disconnect(),
    (error) => {
      if (/certificate/.test(messageOf(error)))
        throw new ConfigurationError(
          `REDIS_URL: ${messageOf(error)}. Use the host that the certificate names, and name a private authority in NODE_EXTRA_CA_CERTS.`,
        );
      if (/NOAUTH|WRONGPASS|NOPERM|READONLY/.test(messageOf(error)))
        throw new ConfigurationError(
          `REDIS_URL: ${messageOf(error)}. It must lead to a primary, with a user that may run scripts.`,
        );
    },
  );
}
