import type { ProblemDetails } from '../resources/common.js';
import { signOut, storedKey } from './stored-key.js';

/** A request is given up after this long without a byte of its reply. An upload may take any time. */
const SILENCE_MS = 120_000;

export class ApiError extends Error {
  constructor(readonly problem: Partial<ProblemDetails>) {
    super(problem.detail ?? `The service did not answer properly (status ${problem.status}). Try again.`);
  }
}

interface SendOptions {
  readonly body?: object;
  readonly accept?: string;
  readonly signal?: AbortSignal;
  readonly key?: string | null;
}

interface Reply {
  readonly status: number;
  readonly headers: Headers;
  readonly content: Blob;
}

/** Reads the whole reply, so that one that is cut short or stalls is a failure, and never half a file. */
async function exchange(method: string, path: string, { body, accept, signal, key }: SendOptions): Promise<Reply> {
  const isUpload = body instanceof FormData || body instanceof Blob;
  const silence = new AbortController();
  let timer: number | undefined;
  const restartTimer = (): void => {
    clearTimeout(timer);
    timer = window.setTimeout(() => silence.abort(), SILENCE_MS);
  };
  const watch = new TransformStream({
    transform(chunk, stream) {
      restartTimer();
      stream.enqueue(chunk);
    },
  });
  if (!isUpload) restartTimer();
  try {
    // The path is relative, so that the console also works behind a proxy that adds a prefix.
    const response = await fetch(`.${path}`, {
      method,
      headers: {
        authorization: `Bearer ${key}`,
        accept: accept ?? '*/*',
        ...(body && !isUpload && { 'content-type': 'application/json' }),
      },
      body: isUpload ? body : JSON.stringify(body),
      signal: AbortSignal.any(signal ? [signal, silence.signal] : [silence.signal]),
    });
    const content = await new Response(response.body?.pipeThrough(watch)).blob();
    return { status: response.status, headers: response.headers, content };
  } catch {
    signal?.throwIfAborted();
    throw new ApiError({
      detail:
        method === 'GET'
          ? 'The service cannot be reached, or has stopped answering. Try again.'
          : 'No answer came from the service, so this may or may not have been done.',
    });
  } finally {
    clearTimeout(timer);
  }
}

export const jsonOf = async <Value>({ content }: Reply): Promise<Value> => JSON.parse(await content.text());

export async function send(method: string, path: string, options: SendOptions = {}): Promise<Reply> {
  const { key = storedKey() } = options;
  const reply = await exchange(method, path, { ...options, key });
  if (reply.status < 400) return reply;
  const problem = { status: reply.status, ...(await jsonOf<Partial<ProblemDetails>>(reply).catch(() => ({}))) };
  const error = new ApiError(problem);
  if (reply.status === 401 && key === storedKey()) signOut(`You were signed out. ${error.message}`);
  throw error;
}

export const read = async <Value>(path: string, signal?: AbortSignal): Promise<Value> =>
  jsonOf(await send('GET', path, { signal }));

export async function call<Value>(method: string, path: string, body?: object): Promise<Value> {
  return jsonOf(await send(method, path, { body }));
}

interface UploadOptions {
  readonly body: FormData | Blob;
  readonly signal: AbortSignal;
  /** Cancelling ends only the wait: a service that already has the whole upload carries on with it. */
  readonly ifCancelled: string;
}

export const sendUpload = (method: string, path: string, { ifCancelled, ...options }: UploadOptions): Promise<Reply> =>
  send(method, path, options).catch((error) => {
    throw options.signal.aborted ? new Error(ifCancelled) : error;
  });

/** A link cannot carry the key, so the file is fetched and then handed to the browser. */
export async function download(path: string, { name, ...options }: SendOptions & { name?: string }): Promise<void> {
  const { headers, content } = await send('GET', path, options);
  const link = document.createElement('a');
  link.href = URL.createObjectURL(content.slice(0, content.size, headers.get('content-type') ?? ''));
  link.download = name ?? /filename="(.*)"/.exec(headers.get('content-disposition') ?? '')?.[1] ?? '';
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

export type Query = Readonly<Record<string, string | number | null | undefined>>;

/** What is empty is left out. */
export function withQuery(path: string, query: Query): string {
  const given = Object.entries(query).flatMap(([name, value]) => (value ? [[name, String(value)]] : []));
  return given.length > 0 ? `${path}?${new URLSearchParams(given)}` : path;
}
