import { existsSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { pull } from '../../src/client/pull.js';
import type { PullOptions } from '../../src/client/pull-options.js';
import type { FlowFile } from '../../src/resources/files.js';
import { messageOf } from '../../src/support/errors.js';
import { counted } from '../../src/support/wording.js';
import type { ApiClient } from '../harness/api-client.js';
import { scratchFolder } from '../harness/scratch.js';
import type { Ledger } from './traffic.js';

/** A supplier that runs the product's own `pull --follow` from the first fault to the last. */
export class FollowedInbox {
  /** How many times each file was handed to the supplier's loader, by name. */
  readonly announced = new Map<string, number>();
  readonly #options: PullOptions;
  readonly #stopping = new AbortController();
  readonly #following: Promise<unknown>;

  constructor(
    { url, key }: ApiClient,
    private readonly ledger: Ledger,
  ) {
    const onFile = ({ name }: FlowFile): void => void this.announced.set(name, (this.announced.get(name) ?? 0) + 1);
    this.#options = { url, key, out: scratchFolder('inbox'), onFile };
    this.#following = pull({ ...this.#options, follow: true, signal: this.#stopping.signal }).catch((error) =>
      ledger.violations.push(`pull stopped: ${messageOf(error)}`),
    );
  }

  /** Reads to the end of the feed, and holds the inbox against the files that the supplier has in the end. */
  async compareWith(files: readonly FlowFile[]): Promise<void> {
    const { violations, reference } = this.ledger;
    this.#stopping.abort();
    await this.#following;
    await pull(this.#options);
    for (const [name, times] of this.announced)
      if (times > 1) violations.push(`pull announced ${name} ${counted(times, 'time')}`);
    for (const file of files) {
      const location = path.join(this.#options.out, file.name);
      if (file.withdrawnAt) {
        if (existsSync(location)) violations.push(`${file.name} was withdrawn, but is still in the inbox`);
      } else if (!this.announced.has(file.name) || !existsSync(location))
        violations.push(`pull never delivered ${file.name}`);
      else if (!reference.isRight(file, readFileSync(location))) violations.push(`${file.name} is wrong in the inbox`);
    }
  }

  async remove(): Promise<void> {
    this.#stopping.abort();
    await this.#following;
    rmSync(this.#options.out, { recursive: true, force: true });
  }
}
