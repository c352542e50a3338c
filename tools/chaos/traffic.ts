import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Hold } from '../../src/domain/hold.js';
import { type FlowFile, filePage } from '../../src/resources/files.js';
import { messageOf } from '../../src/support/errors.js';
import type { ApiClient } from '../harness/api-client.js';
import { FIRST_RUN, type Reference } from './reference.js';

/** This is longer than the service waits on two silent connections in turn. */
const HANG_MS = 45_000;

/** The ledger has everything that clients did and saw, and each promise that they saw broken. */
export class Ledger {
  readonly violations: string[] = [];
  /** The runs that got 202. */
  readonly accepted = new Set<number>();
  /** The runs on which an operator acted, so that they may be held, withdrawn or gone. */
  readonly handled = new Set<number>();
  readonly purged = new Set<number>();
  /** The files that pollers had, and that a restore then lost. */
  readonly lostFileIds = new Set<string>();
  /** Every run after the first repeats its date and code, so one that asks to be held if suspect must be held. */
  readonly toBeHeld = new Set<number>();
  #lastRun = FIRST_RUN;

  constructor(readonly reference: Reference) {}

  /** Gives the whole answer, or undefined if the service was away. That is allowed, but a hang or a 500 is a violation. */
  async call(
    what: string,
    send: (signal: AbortSignal) => Promise<Response>,
  ): Promise<{ status: number; body: Buffer } | undefined> {
    const signal = AbortSignal.timeout(HANG_MS);
    try {
      const response = await send(signal);
      const answer = { status: response.status, body: Buffer.from(await response.arrayBuffer()) };
      if (answer.status === 503 || answer.status === 507) return undefined;
      if (answer.status >= 500) this.violations.push(`${what} answered ${answer.status}: ${answer.body}`);
      return answer;
    } catch (error) {
      if (signal.aborted) this.violations.push(`${what} hung: ${messageOf(error)}`);
      return undefined;
    }
  }

  request(api: ApiClient, method: string, path: string): ReturnType<Ledger['call']> {
    return this.call(`${method} ${path}`, (signal) =>
      api.call(method, path, undefined, { 'accept-encoding': 'identity' }, signal),
    );
  }

  /** Gives the new run's number, if it was accepted. */
  async submit(api: ApiClient, wanted?: Hold): Promise<number | undefined> {
    const runNumber = ++this.#lastRun;
    const hold = wanted ?? (runNumber % 5 === 0 ? 'suspect' : 'false');
    if (hold === 'true') this.handled.add(runNumber);
    if (hold === 'suspect') this.toBeHeld.add(runNumber);
    const answer = await this.call(`run ${runNumber}`, (signal) =>
      api.sendRun(this.reference.bundle(runNumber), `?hold=${hold}`, signal),
    );
    if (answer && answer.status !== 202) this.violations.push(`run ${runNumber} got ${answer.status}: ${answer.body}`);
    if (answer?.status !== 202) return undefined;
    this.accepted.add(runNumber);
    return runNumber;
  }
}

/** Follows the feed as a recipient's system would, and verifies each file. */
export class Poller {
  /** How many times each file was listed, by id. */
  readonly seen = new Map<string, number>();
  readonly runOfFile = new Map<string, number>();
  /** The ids of the files that it has finished with. */
  readonly fetched = new Set<string>();
  readonly #runsSeen = new Set<number>();
  #isFinishing = false;
  #isStopped = false;
  readonly #polling: Promise<void>;

  constructor(
    readonly api: ApiClient,
    private readonly ledger: Ledger,
    private readonly limit: number,
    /** This counts only the files that its key may see. */
    private readonly filesInARun: number,
  ) {
    this.#polling = this.#poll();
  }

  async #get(path: string): Promise<{ status: number; body: Buffer } | undefined> {
    for (; !this.#isStopped; await sleep(250)) {
      const answer = await this.ledger.request(this.api, 'GET', path);
      if (answer && answer.status < 500) return answer;
    }
    return undefined;
  }

  async #page(query: string): Promise<{ files: FlowFile[]; next: string } | undefined> {
    const answer = await this.#get(`/v1/files?${query}`);
    return answer && filePage.parse(JSON.parse(answer.body.toString()));
  }

  async #poll(): Promise<void> {
    for (let after = '', isLast = false; !isLast; ) {
      const wasFinishing = this.#isFinishing;
      const page = await this.#page(`after=${after}&limit=${this.limit}&wait=1`);
      for (const file of page?.files ?? []) {
        await this.#verify(file);
        this.fetched.add(file.id);
      }
      after = page?.next ?? after;
      isLast = !page || (wasFinishing && page.files.length === 0);
    }
  }

  async #verify(file: FlowFile): Promise<void> {
    const { violations, reference } = this.ledger;
    this.seen.set(file.id, (this.seen.get(file.id) ?? 0) + 1);
    this.runOfFile.set(file.id, file.runNumber);
    if (!this.#runsSeen.has(file.runNumber)) {
      this.#runsSeen.add(file.runNumber);
      const visible = new Set(
        (await this.#page(`run=${file.runNumber}`))?.files.filter((each) => !each.supersedes).map(({ id }) => id),
      );
      if (visible.size !== this.filesInARun && !this.#isStopped && !this.ledger.purged.has(file.runNumber))
        violations.push(`only part of run ${file.runNumber} was visible`);
    }
    const answer = await this.#get(`/v1/files/${file.id}/content`);
    if (!answer || (answer.status === 410 && this.ledger.handled.has(file.runNumber))) return;
    const matchesDigest = createHash('sha256').update(answer.body).digest('hex') === file.sha256;
    if (!matchesDigest || !reference.isRight(file, answer.body)) violations.push(`${file.name} has the wrong bytes`);
  }

  /** Reads to the end of the feed, and stops. */
  finish(): Promise<void> {
    this.#isFinishing = true;
    return this.#polling;
  }

  stop(): Promise<void> {
    this.#isStopped = true;
    return this.#polling;
  }
}
