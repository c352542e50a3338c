import type { Database } from '../postgres/database.js';

const NOTED_EVERY_MS = 60_000;

/** Keeps each key's last use, to the minute. No request waits for that, or fails with it. */
export class KeyUses {
  readonly #notedAt = new Map<string, number>();
  readonly #unwritten = new Set<string>();
  #writing: Promise<void> | undefined;

  constructor(private readonly db: Database) {}

  note(keyId: string): void {
    if (Date.now() - (this.#notedAt.get(keyId) ?? 0) < NOTED_EVERY_MS) return;
    this.#notedAt.set(keyId, Date.now());
    this.#unwritten.add(keyId);
    this.#writing ??= this.#write();
  }

  async #write(): Promise<void> {
    while (this.#unwritten.size > 0) {
      const where = { id: { in: [...this.#unwritten] } };
      this.#unwritten.clear();
      // Postgres may take no writes, which readiness reports. The key's next minute is tried again.
      await this.db
        .transaction(({ prisma }) => prisma.apiKey.updateMany({ where, data: { lastUsedAt: new Date() } }))
        .catch(() => {});
    }
    this.#writing = undefined;
  }

  /** Resolves once what has been noted is written. */
  async written(): Promise<void> {
    await this.#writing;
  }
}
