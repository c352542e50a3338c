import type { ProblemDetails } from '../resources/common.js';

const KEY_ITEM = 'svaa-key';
export const SIGNED_OUT = 'svaa-signed-out';

export class ApiError extends Error {
  constructor(readonly problem: Partial<ProblemDetails>) {
    super(problem.detail ?? 'The service did not answer properly. Try again.');
  }
}

/** Kept for this tab alone, and gone when it closes. */
export const storedKey = (): string | null => sessionStorage.getItem(KEY_ITEM);
export const storeKey = (key: string): void => sessionStorage.setItem(KEY_ITEM, key);

export function signOut(): void {
  sessionStorage.removeItem(KEY_ITEM);
  dispatchEvent(new Event(SIGNED_OUT));
}

async function send(method: string, path: string, body?: object, accept = '*/*'): Promise<Response> {
  const isFile = body instanceof FormData || body instanceof Blob;
  // The path is relative, so that the console also works behind a proxy that adds a prefix.
  const response = await fetch(`.${path}`, {
    method,
    headers: {
      authorization: `Bearer ${storedKey()}`,
      accept,
      ...(body && !isFile && { 'content-type': 'application/json' }),
    },
    body: isFile ? body : JSON.stringify(body),
  }).catch(() => Promise.reject(new ApiError({ detail: 'The service cannot be reached. Try again.' })));
  if (response.ok) return response;
  if (response.status === 401) signOut();
  throw new ApiError(await response.json().catch(() => ({})));
}

export async function call<Reply>(method: string, path: string, body?: object): Promise<Reply> {
  return (await send(method, path, body)).json();
}

export async function remove(path: string): Promise<void> {
  await send('DELETE', path);
}

/** A link cannot carry the key, so the file is fetched and then handed to the browser. */
export async function download(path: string, accept?: string): Promise<void> {
  const response = await send('GET', path, undefined, accept);
  const link = document.createElement('a');
  link.href = URL.createObjectURL(await response.blob());
  link.download = /filename="(.*)"/.exec(response.headers.get('content-disposition') ?? '')?.[1] ?? '';
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

export type Query = Readonly<Record<string, string | number | null | undefined>>;

/** What is empty is left out. */
export function withQuery(path: string, query: Query): string {
  const given = Object.entries(query).flatMap(([name, value]) => (value ? [[name, String(value)]] : []));
  return given.length > 0 ? `${path}?${new URLSearchParams(given)}` : path;
}
