import type { FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { FLOWS } from '../../catalogue.js';
import { filePage } from '../../resources/files.js';
import { LIMITS, LONGEST_WAIT_MS } from '../../resources/limits.js';
import { Problem } from '../../resources/problems.js';
import { stopOf } from '../../store/access/key-rows.js';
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
import { atEndOf } from '../reply-end.js';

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
    withdrawn: flag.optional().describe('`false` leaves out withdrawn files, and so the news of their withdrawal'),
  }),
  otherForms: { 'application/json': jsonSchemaOf(filePage) },
};

export function feedRoutes(app: Api, services: Services): void {
  const { db, feed } = services;
  /** It holds each waiting poll, with the id of its key. */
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
    let caller = callerOf(request);
    let seen = feed.changes;
    let page = await readFeed(db, caller, query);
    if (page.filesJson || seconds === 0 || isClosing) return page;
    const poll = beginWaiting(caller.keyId);
    const waitEnds = Date.now() + Math.min(seconds * 1000, LONGEST_WAIT_MS);
    atEndOf(reply, () => poll.abort());
    try {
      while (!page.filesJson) {
        // A revocation or a rotation wakes the polls, but nothing does when a key's time runs out.
        const wakeAt = Math.min(waitEnds, stopOf(caller)?.getTime() ?? waitEnds);
        await feed.changeSince(seen, poll.signal, wakeAt - Date.now());
        if (poll.signal.aborted || Date.now() >= waitEnds) break;
        seen = feed.changes;
        caller = await authenticate(request, services);
        page = await readFeed(db, caller, { ...query, after: page.next });
      }
      return page;
    } finally {
      waiting.delete(poll);
    }
  }

  app.get('/v1/files', { config: MAY_READ_FILES, schema }, async (request, reply) => {
    requireRange(request.query);
    const { filesJson = '[]', next } = await longPoll(request, reply, request.query, request.query.wait);
    return reply.type(JSON_TYPE).send(`{"files":${filesJson},"next":"${next}"}`);
  });
}
