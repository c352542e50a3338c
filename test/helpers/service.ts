import { randomUUID } from 'node:crypto';
import { pino } from 'pino';
import { afterAll, beforeAll, inject, onTestFinished } from 'vitest';
import { readConfig } from '../../src/config/service.js';
import { startApi } from '../../src/service/api-server.js';
import { openRuntime } from '../../src/service/runtime.js';
import { WorkThreads } from '../../src/service/threads.js';
import { ApiClient } from '../../tools/harness/api-client.js';
import { query } from '../../tools/harness/scratch.js';
import { SERVICE_DEFAULTS, svaa } from '../../tools/harness/svaa-process.js';
import { folderOf } from './on-disk.js';

export async function freshDatabase() {
  const name = `test_${randomUUID().replaceAll('-', '')}`;
  await query(inject('postgres'), `CREATE DATABASE ${name}`);
  return inject('postgres').replace(/postgres$/, name);
}

/** The whole service, in this process, on a fresh database unless `env` names one. */
export async function startService(env = {}, withWorker = true) {
  const config = readConfig({ ...SERVICE_DEFAULTS, DATABASE_URL: env.DATABASE_URL ?? (await freshDatabase()), ...env });
  const [log, threads] = [pino({ level: 'silent' }), new WorkThreads(1)];
  const runtime = await openRuntime({ config, log, threads, withWorker, purpose: 'service' });
  const server = await startApi(runtime, config, log, () => {});
  return {
    api: new ApiClient(server.url),
    db: runtime.db,
    threads,
    sql: (text, values) => query(runtime.db.address.url, text, values),
    async close() {
      await server.close();
      await runtime.close();
      await threads.close();
    },
  };
}

/** One service for all the tests of a file. */
export function sharedService(env = {}) {
  const service = {};
  beforeAll(async () => Object.assign(service, await startService(env)));
  afterAll(() => service.close());
  return service;
}

export async function ownService(env, withWorker) {
  const service = await startService(env, withWorker);
  onTestFinished(() => service.close());
  return service;
}

export const tempFolder = () => folderOf({});

/** A process that is stopped when the test ends. */
export function background(args, env) {
  const child = svaa(args, env);
  onTestFinished(async () => void (await child.stop()));
  return child;
}

export async function command(args, env) {
  const child = svaa(args, env);
  return { status: await child.exited, stdout: child.stdout, stderr: child.stderr };
}

export async function answer(request) {
  const response = await request;
  const text = await response.text();
  return {
    status: response.status,
    headers: response.headers,
    body: /json/.test(response.headers.get('content-type')) ? JSON.parse(text) : text,
  };
}

export const read = async (api, path) => (await answer(api.call('GET', path))).body;
export const statusOf = async (request) => (await answer(request)).status;

export async function tablesThatHold({ sql }, runNumber) {
  const tables = await sql(`SELECT table_name AS name FROM information_schema.columns
    JOIN information_schema.tables USING (table_schema, table_name)
    WHERE column_name = 'run_number' AND table_type = 'BASE TABLE' ORDER BY 1`);
  const holds = tables.map(({ name }) => `SELECT '${name}' AS name FROM ${name} WHERE run_number = $1`);
  return (await sql(`${holds.join(' UNION ')} ORDER BY 1`, [runNumber])).map(({ name }) => name);
}

export const supplier = (id) => ({ role: 'X', id });
export const distributor = (id) => ({ role: 'R', id });
