import { getOrAdd } from '../../support/collections.js';
import { Connections, connectionPool, type DatabaseAddress, SESSION_SETTINGS, SILENCE_MS } from './connections.js';

/** A thread reads nothing while it renders, so its connections may be silent for longer than others. */
const THREAD_SILENCE_MS = 2 * SILENCE_MS;

const byAddress = new Map<string, Connections>();

/** The calling thread's own connections to a database. They are opened on first use, and end with the thread. */
export function threadConnections(database: DatabaseAddress): Connections {
  return getOrAdd(byAddress, JSON.stringify(database), () => {
    const settings = { max: database.connectionsPerThread, connectionTimeoutMillis: THREAD_SILENCE_MS };
    return new Connections(database, connectionPool(database.url, settings, SESSION_SETTINGS, THREAD_SILENCE_MS));
  });
}
