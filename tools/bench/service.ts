import { once } from 'node:events';
import { closeSync, existsSync, openSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { type ClientRequest, type IncomingMessage, request } from 'node:http';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { partFileName, RUN_PARTS } from '../../src/domain/run.js';
import { fileSource } from '../../src/inputs/source.js';
import { standingFileOf } from '../../src/inputs/standing/file-names.js';
import { reconciliation } from '../../src/resources/analysis.js';
import { filePage } from '../../src/resources/files.js';
import { storage } from '../../src/resources/runs.js';
import { postmasterOf } from '../../src/store/embedded/processes.js';
import { sortedBy } from '../../src/support/collections.js';
import { ApiClient, succeeded } from '../harness/api-client.js';
import { embeddedUrl, query, scratchFolder } from '../harness/scratch.js';
import { ADMIN_KEY, addressOf, type Child, SERVICE_DEFAULTS, svaa, type Variables } from '../harness/svaa-process.js';
import { peakMib, postgresMib, residentMib } from './measures.js';

const BOUNDARY = 'svaa-bench-3f9c1d7e5b2a48c6';

export const runJsonOf = (bundle: string): { runNumber: number } =>
  JSON.parse(readFileSync(path.join(bundle, 'run.json'), 'utf8'));

/** One buffer serves a whole file. A new one for each piece would set this process collecting garbage on the service's cores. */
async function sendBundle(upload: ClientRequest, bundle: string, runNumber: number): Promise<void> {
  const send = (piece: string | Uint8Array): Promise<void> =>
    new Promise((resolve, reject) => upload.write(piece, (error) => (error ? reject(error) : resolve())));
  for (const part of RUN_PARTS) {
    const name = partFileName(part);
    if (!existsSync(path.join(bundle, name))) continue;
    await send(`--${BOUNDARY}\r\nContent-Disposition: form-data; name="${part}"; filename="${name}"\r\n\r\n`);
    const fd = openSync(path.join(bundle, name), 'r');
    const pieces =
      part === 'run' ? [JSON.stringify({ ...runJsonOf(bundle), runNumber })] : fileSource({ name, fd }).chunks();
    for (const piece of pieces) await send(piece);
    closeSync(fd);
    await send('\r\n');
  }
  upload.end(`--${BOUNDARY}--\r\n`);
}

export interface Timing {
  readonly runNumber: number;
  /** Each from the first byte of the upload. */
  readonly acceptedMs: number;
  readonly publishedMs: number;
}

/** A running service on an embedded database of its own, with a bundle's standing data. */
export class BenchService {
  #lastRunNumber = 5_000_000;
  postgresPeakMib = 0;

  private constructor(
    readonly folder: string,
    readonly processes: readonly Child[],
    readonly api: ApiClient,
  ) {}

  /** With `workers`, that many processes of their own do the jobs. */
  static async use(
    bundle: string,
    work: (service: BenchService) => Promise<void>,
    workers = 0,
    settings: Variables = {},
  ): Promise<void> {
    const folder = scratchFolder('bench');
    const env = { ...SERVICE_DEFAULTS, SVAA_DATA_DIR: folder, SVAA_RATE_LIMIT: '1000000', ...settings };
    const server = svaa(['serve', ...(workers > 0 ? ['--no-worker'] : [])], env);
    const others = Array.from({ length: workers }, () => svaa(['worker'], env));
    try {
      const api = new ApiClient(await addressOf(server));
      for (const worker of others) await worker.printed(/started/);
      const service = new BenchService(folder, [server, ...others], api);
      await service.replaceStandingData(bundle);
      await work(service);
    } finally {
      for (const each of [...others, server]) await each.stop();
      rmSync(folder, { recursive: true });
    }
  }

  async replaceStandingData(bundle: string): Promise<void> {
    const names = readdirSync(bundle).filter(standingFileOf);
    await succeeded(
      this.api.sendStandingData(Object.fromEntries(names.map((name) => [name, readFileSync(path.join(bundle, name))]))),
    );
  }

  async databaseBytes(): Promise<number> {
    return (await this.api.expect(storage, 'GET', '/v1/storage')).database.bytes;
  }

  async largestSupplier(runNumber: number): Promise<ApiClient> {
    const [largest] = sortedBy(
      (await this.api.filesOf(runNumber)).filter(({ flow }) => flow === 'D0400'),
      (file) => -file.bytes,
    );
    return this.api.withKey('recipient', largest?.recipient);
  }

  async reconcile(runNumber: number): Promise<void> {
    const { ok } = await this.api.expect(reconciliation, 'GET', `/v1/runs/${runNumber}/reconciliation`);
    if (!ok) throw new Error(`Run ${runNumber} does not reconcile`);
  }

  get peakMib(): number {
    return this.processes.reduce((sum, { pid }) => sum + peakMib(pid), 0);
  }

  get residentMib(): number {
    return this.processes.reduce((sum, { pid }) => sum + residentMib(pid), 0);
  }

  sql<Row extends object>(statement: string, values?: unknown[]): Promise<Row[]> {
    return query<Row>(embeddedUrl(this.folder), statement, values);
  }

  /** Sends the bundle as a new run, and waits as a recipient would for its files. */
  async timeRun(bundle: string, runNumber = ++this.#lastRunNumber): Promise<Timing> {
    const headers = {
      authorization: `Bearer ${ADMIN_KEY}`,
      'content-type': `multipart/form-data; boundary=${BOUNDARY}`,
    };
    const start = performance.now();
    const upload = request(`${this.api.url}/v1/runs`, { method: 'POST', headers, agent: false });
    const [events] = await Promise.all([once(upload, 'response'), sendBundle(upload, bundle, runNumber)]);
    const response: IncomingMessage = events[0];
    const answer = await text(response);
    if (response.statusCode !== 202) throw new Error(`The run was not accepted: ${answer}`);
    const acceptedMs = performance.now() - start;
    for (let minutes = 0; minutes < 10; minutes++) {
      if ((await this.api.expect(filePage, 'GET', `/v1/files?run=${runNumber}&limit=1&wait=60`)).files.length === 0)
        continue;
      const publishedMs = performance.now() - start;
      this.postgresPeakMib = Math.max(
        this.postgresPeakMib,
        postgresMib(postmasterOf(path.join(this.folder, 'postgres'))?.pid ?? 0),
      );
      return { runNumber, acceptedMs, publishedMs };
    }
    throw new Error(`Run ${runNumber} was not published`);
  }
}
