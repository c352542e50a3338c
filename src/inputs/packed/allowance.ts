import { formatBytes } from '../../support/bytes.js';
import { Unreadable } from './member.js';

/** Counts unpacked bytes against one of the limits. */
export class Allowance {
  #used = 0;

  constructor(
    private readonly mostBytes: number,
    /** It ends the message, as in "the limit of 2 GiB for one run's upload". */
    private readonly noun: string,
    /** What is spent here is spent there too. */
    private readonly whole?: Allowance,
  ) {}

  readonly spend = (count: number): void => {
    this.#used += count;
    if (this.#used > this.mostBytes)
      throw new Unreadable(
        `unpacked, the files are past the limit of ${formatBytes(this.mostBytes)} for ${this.noun}`,
        'limit-exceeded',
      );
    this.whole?.spend(count);
  };
}
