import type { Database } from '../postgres/database.js';

const NOTED_EVERY_MS = 60_000;
/** Pollers that start together are written together. */
const GATHERED_FOR_MS = 5000;

/** Keeps each key's last use, to the minute. No request waits for that, or fails with it. */
export class KeyUses {
  readonly #notedAt = new Map<string, number>();
  readonly #unwritten = new Set<string>();
  #due: NodeJS.Timeout | undefined;
  #writing: Promise<unknown> = Promise.resolve();

  constructor(private readonly db: Database) {}

  note(keyId: string): void {
    if (Date.now() - (this.#notedAt.get(keyId) ?? 0) < NOTED_EVERY_MS) return;
    this.#notedAt.set(keyId, Date.now());
    this.#unwritten.add(keyId);
    this.#due ??= setTimeout(() => this.flush(), GATHERED_FOR_MS).unref();
  }

  /** Writes what has been noted. */
  async flush(): Promise<void> {
    clearTimeout(this.#due);
    this.#due = undefined;
    const ids = [...this.#unwritten];
    this.#unwritten.clear();
    const write = (): Promise<unknown> =>
      this.db.transaction(({ prisma }) =>
        prisma.apiKey.updateMany({ where: { id: { in: ids } }, data: { lastUsedAt: new Date() } }),
      );
    // Postgres may take no writes, which readiness reports. The key's next minute is tried again.
    if (ids.length > 0) this.#writing = this.#writing.then(write).catch(() => {});
    await this.#writing;
  }
}
