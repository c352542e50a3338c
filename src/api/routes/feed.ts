import type { FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { FLOWS } from '../../catalogue.js';
import { filePage } from '../../resources/files.js';
import { LIMITS } from '../../resources/limits.js';
import { Problem } from '../../resources/problems.js';
import { type FeedPage, type FeedQuery, readFeed } from '../../store/delivery/feed.js';
import { authenticate, callerOf, MAY_READ_FILES } from '../access.js';
import type { Api, Services } from '../context.js';
import { jsonSchemaOf } from '../openapi.js';
import {
  cursor,
  dateFilters,
  flag,
  labelledRecipient,
  limit,
  requireRange,
  runNumber,
  wholeNumber,
} from '../parameters.js';
import { JSON_TYPE } from '../replies.js';

/** Just under the minute after which proxies usually give up. */
const LONGEST_WAIT_MS = 58_000;

const schema = {
  tags: ['Files'],
  summary: 'The feed of files, in order of publication',
  description: 'Always pass the last `next` as `after`, to see every file once, and once more if it is withdrawn.',
  querystring: z.strictObject({
    after: cursor.optional(),
    limit,
    wait: wholeNumber(0, 60, 30).default(0).describe('Seconds to wait, up to 60, while there is nothing new'),
    flow: z.enum(FLOWS.names).optional(),
    run: runNumber.optional(),
    ...dateFilters,
    recipient: labelledRecipient.optional(),
    acknowledged: flag.optional().describe('A withdrawal is listed whatever this says'),
  }),
  otherForms: { 'application/json': jsonSchemaOf(filePage) },
};

export function feedRoutes(app: Api, services: Services): void {
  const { db, feed } = services;
  /** Each waiting poll, with its key. */
  const waiting = new Map<AbortController, string | null>();
  let isClosing = false;
  app.addHook('preClose', async () => {
    isClosing = true;
    for (const poll of waiting.keys()) poll.abort();
  });

  function beginWaiting(keyId: string | null): AbortController {
    const { waitingPolls, waitingPollsPerKey } = LIMITS;
    if (
      waiting.size >= waitingPolls ||
      (waiting.size >= waitingPollsPerKey &&
        [...waiting.values()].filter((id) => id === keyId).length >= waitingPollsPerKey)
    ) {
      throw new Problem('busy', `The limit is ${waitingPolls} waiting polls, and ${waitingPollsPerKey} for one key.`);
    }
    const poll = new AbortController();
    waiting.set(poll, keyId);
    return poll;
  }

  async function longPoll(
    request: FastifyRequest,
    reply: FastifyReply,
    query: FeedQuery,
    seconds: number,
  ): Promise<FeedPage> {
    let seen = feed.changes;
    let page = await readFeed(db, callerOf(request), query);
    if (page.filesJson || seconds === 0 || isClosing) return page;
    const poll = beginWaiting(callerOf(request).keyId);
    const timer = setTimeout(() => poll.abort(), Math.min(seconds * 1000, LONGEST_WAIT_MS));
    reply.raw.once('close', () => poll.abort());
    try {
      while (!page.filesJson) {
        await feed.changeSince(seen, poll.signal);
        if (poll.signal.aborted) break;
        seen = feed.changes;
        // The key may have been revoked during the wait.
        page = await readFeed(db, await authenticate(request, services), { ...query, after: page.next });
      }
      return page;
    } finally {
      clearTimeout(timer);
      waiting.delete(poll);
    }
  }

  app.get('/v1/files', { config: MAY_READ_FILES, schema }, async (request, reply) => {
    requireRange(request.query);
    const { filesJson = '[]', next } = await longPoll(request, reply, request.query, request.query.wait);
    return reply.type(JSON_TYPE).send(`{"files":${filesJson},"next":"${next}"}`);
  });
}
