import type { z } from 'zod';
import type { Recipient } from '../../src/domain/addressee.js';
import { partFileName, RUN_PARTS } from '../../src/domain/run.js';
import { isUnderWay } from '../../src/domain/run-states.js';
import { partOf } from '../../src/inputs/bundle/names.js';
import { standingFileOf } from '../../src/inputs/standing/file-names.js';
import { newApiKey } from '../../src/resources/access.js';
import { type FlowFile, fileList } from '../../src/resources/files.js';
import { type Run, run } from '../../src/resources/runs.js';
import { ADMIN_KEY, until } from './svaa-process.js';

/** A bundle in memory, by file name. */
export type Files = Record<string, string | Uint8Array>;

export function formOf(
  entries: readonly (readonly [field: string, name: string, content: Files[string] | undefined])[],
): FormData {
  const form = new FormData();
  for (const [field, name, content] of entries)
    if (content !== undefined) form.append(field, new Blob([content]), name);
  return form;
}

/** Plain calls to the API, with no retries, so that every answer can be seen. */
export class ApiClient {
  constructor(
    readonly url: string,
    readonly key = ADMIN_KEY,
  ) {}

  call(
    method: string,
    path: string,
    body?: FormData | string | object,
    headers: Record<string, string> = {},
    signal?: AbortSignal,
  ): Promise<Response> {
    const isJson = typeof body === 'object' && !(body instanceof FormData);
    return fetch(this.url + path, {
      method,
      signal,
      body: isJson ? JSON.stringify(body) : body,
      headers: {
        ...(this.key && { authorization: `Bearer ${this.key}` }),
        ...(isJson && { 'content-type': 'application/json' }),
        ...headers,
      },
    });
  }

  async expect<Schema extends z.ZodType>(
    schema: Schema,
    ...args: Parameters<ApiClient['call']>
  ): Promise<z.infer<Schema>> {
    return schema.parse(await (await succeeded(this.call(...args))).json());
  }

  async withKey(kind: string, opens?: Recipient | Recipient[]): Promise<ApiClient> {
    const recipients = [opens ?? []].flat();
    const name = recipients[0] ? `${recipients[0].id} billing` : kind;
    // Tools also make keys on a service of 1.0 or 1.1, which knows only `recipient`.
    const body = { kind, name, [Array.isArray(opens) ? 'recipients' : 'recipient']: opens };
    return new ApiClient(
      this.url,
      (await this.expect(newApiKey.pick({ key: true }), 'POST', '/v1/api-keys', body)).key,
    );
  }

  sendStandingData(bundle: Files, method = 'PUT'): Promise<Response> {
    const names = Object.keys(bundle).filter(standingFileOf);
    return this.call(method, '/v1/standing-data', formOf(names.map((name) => ['file', name, bundle[name]])));
  }

  sendRun(bundle: Files, query = '', signal?: AbortSignal): Promise<Response> {
    const form = formOf(RUN_PARTS.map((part) => [part, partFileName(part), bundle[partFileName(part)]]));
    return this.call('POST', `/v1/runs${query}`, form, {}, signal);
  }

  /** With its standing data, as `svaa submit` sends it. */
  sendBundle(bundle: Files, query = ''): Promise<Response> {
    const form = formOf(
      Object.entries(bundle).map(([name, content]) => [
        partOf(name) ?? (name.endsWith('.zip') ? 'bundle' : 'standing'),
        name,
        content,
      ]),
    );
    return this.call('POST', `/v1/runs${query}`, form);
  }

  async submit(bundle: Files, query = ''): Promise<Run> {
    return this.settled(run.parse(await (await succeeded(this.sendBundle(bundle, query))).json()).runNumber);
  }

  /** The run, once neither it nor a reissue of it is under way. */
  settled(runNumber: number, timeoutMs?: number): Promise<Run> {
    const ask = async (): Promise<Run | undefined> => {
      const found = await this.expect(run, 'GET', `/v1/runs/${runNumber}`);
      return isUnderWay(found.state) || found.reissue?.state === 'generating' ? undefined : found;
    };
    return until(`run ${runNumber}`, ask, timeoutMs, 50);
  }

  /** Replaces the standing data, sends the run, and waits for it. */
  async load(bundle: Files, query = ''): Promise<Run> {
    await succeeded(this.sendStandingData(bundle));
    return this.settled(run.parse(await (await succeeded(this.sendRun(bundle, query))).json()).runNumber);
  }

  async filesOf(runNumber: number): Promise<FlowFile[]> {
    return (await this.expect(fileList, 'GET', `/v1/runs/${runNumber}/files`)).files;
  }

  async download(file: Pick<FlowFile, 'id'>, query = '', signal?: AbortSignal): Promise<Buffer> {
    const response = await succeeded(
      this.call('GET', `/v1/files/${file.id}/content${query}`, undefined, { 'accept-encoding': 'identity' }, signal),
    );
    return Buffer.from(await response.arrayBuffer());
  }
}

export async function succeeded(request: Promise<Response>): Promise<Response> {
  const response = await request;
  if (!response.ok) throw new Error(`${response.url} answered ${response.status}: ${await response.text()}`);
  return response;
}
