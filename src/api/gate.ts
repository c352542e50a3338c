import type { FastifyReply } from 'fastify';
import { recipientLabel } from '../domain/addressee.js';
import { type Caller, isStaff } from '../resources/callers.js';
import { LIMITS } from '../resources/limits.js';
import { Problem } from '../resources/problems.js';
import { atEndOf } from './reply-end.js';

interface Place {
  readonly parties: readonly string[];
}

/** A recipient is one party, however many keys it has. A key with several ids uses the share of each. */
const partiesOf = ({ recipients, keyId }: Caller): string[] =>
  recipients.length > 0 ? recipients.map(recipientLabel) : [`key ${keyId}`];

/** The last places are for staff, and those before them for a party that has none, so that a few cannot shut out the rest. */
function placesOpenTo(caller: Caller, held: number): number {
  if (isStaff(caller)) return LIMITS.heavyAtOnce;
  return LIMITS.heavyAtOnce - LIMITS.heavyKeptForStaff - (held > 0 ? LIMITS.heavyKeptForFirstRequests : 0);
}

/** Every request that needs a thread, or much memory, goes through this. None waits for a place. */
export class Gate {
  readonly #places = new Set<Place>();

  /**
   * Does the work in one of the caller's places, or refuses it with a 429. The place is held until the work and the reply
   * have both ended, so the work must not wait for the reply: it gives what the route then sends.
   */
  async pass<Result>(caller: Caller, reply: FastifyReply, work: () => Promise<Result>): Promise<Result> {
    const place = this.#take(caller);
    try {
      return await work();
    } finally {
      atEndOf(reply, () => this.#places.delete(place));
    }
  }

  #take(caller: Caller): Place {
    const parties = partiesOf(caller);
    const heldBy = (party: string): number => [...this.#places].filter((each) => each.parties.includes(party)).length;
    const held = Math.max(...parties.map(heldBy));
    if (held >= LIMITS.heavyPerParty)
      throw new Problem(
        'busy',
        `The limit is ${LIMITS.heavyPerParty} heavy requests at one time for one party, over all its keys.`,
      );
    const open = placesOpenTo(caller, held);
    if (this.#places.size >= open)
      throw new Problem('busy', `The service is at its limit of ${open} heavy requests at one time.`);
    const place = { parties };
    this.#places.add(place);
    return place;
  }
}
