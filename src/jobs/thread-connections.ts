import type { DatabaseAddress } from '../store/postgres/connections.js';
import { Connections, connectionPool, SESSION_SETTINGS, SILENCE_MS } from '../store/postgres/connections.js';

let connections: Connections | undefined;

/** A work thread's own. They may be silent for longer, since the thread reads nothing while it renders. */
export function threadConnections(database: DatabaseAddress): Connections {
  connections ??= new Connections(
    database,
    connectionPool(
      database.url,
      { max: database.connectionsPerThread, connectionTimeoutMillis: 2 * SILENCE_MS },
      SESSION_SETTINGS,
      2 * SILENCE_MS,
    ),
  );
  return connections;
}
