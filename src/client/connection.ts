import { setTimeout as sleep } from 'node:timers/promises';
import pRetry from 'p-retry';
import type { z } from 'zod';
import { problem } from '../resources/common.js';
import { ConfigurationError, codeOf, messageOf } from '../support/errors.js';
import { quoted } from '../support/wording.js';
import { ServiceError, TransferError } from './errors.js';
import { proxyAdvice, proxySettings } from './proxy.js';

const FIRST_DELAY_MS = 250;
const LONGEST_DELAY_MS = 10_000;
const REPLY_TIMEOUT_MS = 90_000;
export const USUAL_PATIENCE_MS = 60_000;
const TLS_ERROR_CODE = /^ERR_(SSL|TLS)|CERT|SIGNATURE|ISSUER|CRL|INVALID_(CA|PURPOSE)|PATH_LENGTH|HOSTNAME_MISMATCH/;

export interface ConnectionOptions {
  /** The service's address, as `https://svaa.example`. */
  readonly url: string;
  readonly key: string;
  /** How long to keep trying through 5xx and lost connections. A 429 is always waited out. */
  readonly patienceMs?: number;
  readonly signal?: AbortSignal;
  onRetry?(reason: string, delayMs: number): void;
}

async function failureOf(response: Response): Promise<ServiceError> {
  const details = problem.safeParse(await response.json().catch(() => undefined)).data;
  const refusal = details?.errors && {
    errors: details.errors,
    errorCount: details.errorCount ?? details.errors.length,
  };
  const seconds = Number(response.headers.get('retry-after'));
  const hint =
    response.status === 413 ? " That is a proxy's limit: raise it, as with nginx's client_max_body_size." : '';
  const message = details?.detail ?? `The service answered ${response.status}.${hint}`;
  return new ServiceError(
    message,
    response.status,
    details?.code,
    refusal,
    seconds > 0 ? seconds * 1000 : undefined,
    details?.isUnknownRoute,
  );
}

export async function bodyOf<Schema extends z.ZodType>(response: Response, schema: Schema): Promise<z.infer<Schema>> {
  const text = await response.text();
  try {
    return schema.parse(JSON.parse(text));
  } catch {
    throw new Error(`The reply from ${response.url} is not what svaa-reports sends. Check the service's address.`);
  }
}

/** A request that has failed in a way that may pass. */
export interface Setback {
  readonly error: unknown;
  readonly failures: number;
  /** The time spent so far in waiting to try again. */
  readonly waitedMs: number;
}

/** `fetch` fails with "fetch failed", and the reason is at the end of its chain of causes. */
const rootCauseOf = (error: unknown): unknown =>
  error instanceof Error && error.cause !== undefined ? rootCauseOf(error.cause) : error;

/** Calls the service, and waits and tries again where that may help. Every call that it makes can be repeated safely. */
export class Connection {
  #proxy: Promise<RequestInit> | undefined;

  constructor(private readonly options: ConnectionOptions) {}

  /** `onSetback` may throw, to give up. */
  async request<Result>(
    path: string,
    init: RequestInit,
    read: (response: Response) => Promise<Result>,
    onSetback?: (setback: Setback) => Promise<void>,
  ): Promise<Result> {
    const { patienceMs = USUAL_PATIENCE_MS, signal, onRetry } = this.options;
    let waitedMs = 0;
    // The wait is ours and not p-retry's, since the service may name it, and the caller is told of it.
    const waitOrGiveUp = async (error: unknown, failures: number): Promise<void> => {
      signal?.throwIfAborted();
      const answer = error instanceof ServiceError ? error : undefined;
      const mayPass = answer ? answer.status >= 500 || answer.status === 408 : error instanceof TransferError;
      if (mayPass) await onSetback?.({ error, failures, waitedMs });
      if (answer?.status !== 429 && (!mayPass || waitedMs >= patienceMs)) throw error;
      const delayMs = answer?.retryAfterMs ?? Math.min(FIRST_DELAY_MS * 2 ** (failures - 1), LONGEST_DELAY_MS);
      onRetry?.(messageOf(error), delayMs);
      await sleep(delayMs, null, { signal });
      if (mayPass) waitedMs += delayMs;
    };
    return pRetry(() => this.#attempt(path, init, read), {
      retries: Number.POSITIVE_INFINITY,
      minTimeout: 0,
      onFailedAttempt: ({ error, attemptNumber }) => waitOrGiveUp(error, attemptNumber),
    });
  }

  json<Schema extends z.ZodType>(path: string, schema: Schema, init: RequestInit = {}): Promise<z.infer<Schema>> {
    return this.request(path, init, (response) => bodyOf(response, schema));
  }

  async #attempt<Result>(
    path: string,
    init: RequestInit,
    read: (response: Response) => Promise<Result>,
  ): Promise<Result> {
    const { url, key, signal } = this.options;
    this.#proxy ??= proxySettings();
    const proxy = await this.#proxy;
    const attempt = new AbortController();
    const stop = (): void => attempt.abort();
    // An upload takes as long as it takes; the service ends one that stalls.
    const timer = init.body ? undefined : setTimeout(stop, REPLY_TIMEOUT_MS);
    signal?.addEventListener('abort', stop);
    try {
      signal?.throwIfAborted();
      const headers = new Headers(init.headers);
      headers.set('authorization', `Bearer ${key}`);
      const response = await fetch(url.replace(/\/+$/, '') + path, {
        ...init,
        ...proxy,
        headers,
        redirect: 'manual',
        signal: attempt.signal,
      });
      clearTimeout(timer);
      // Following a redirect could send the key elsewhere, and asking again would only bring the same one.
      if (response.status >= 300 && response.status < 400)
        throw new ConfigurationError(
          `${new URL(url).host} redirects to ${quoted(response.headers.get('location') ?? '')}. Use the service's own address.`,
        );
      if (!response.ok) throw await failureOf(response);
      return await read(response);
    } catch (error) {
      const cause = error instanceof Error ? error.cause : undefined;
      if (TLS_ERROR_CODE.test(codeOf(cause) ?? '')) {
        throw new ConfigurationError(
          `TLS to ${new URL(url).host} failed (${codeOf(cause)}). Check its certificate (NODE_EXTRA_CA_CERTS names a private authority), or whether its address starts with http://.`,
        );
      }
      const isLost = (error instanceof TypeError && cause !== undefined) || attempt.signal.aborted;
      throw isLost
        ? new TransferError(
            `The connection to ${new URL(url).host} failed: ${messageOf(rootCauseOf(error))}${proxyAdvice()}`,
          )
        : error;
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', stop);
    }
  }
}
