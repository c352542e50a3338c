import type { Form } from '../flows/forms/convert.js';
import type { CsvOptions } from '../flows/forms/csv-form.js';
import { LIMITS } from '../resources/limits.js';
import { damaged, type StoredContent } from '../store/delivery/verify.js';
import { ThreadPool } from '../threads/thread-pool.js';
import type { ConversionTasks } from './conversion-thread.js';

/**
 * Turns stored files into their other forms. A conversion lasts as long as its reader takes, so all of them take turns
 * in one thread of their own: a slow reader then keeps no thread from anyone, and together they use one core at most.
 */
export class Converter {
  readonly #pool = new ThreadPool<ConversionTasks>('analysis/conversion-thread.js', {
    minThreads: 0,
    maxThreads: 1,
    concurrentTasksPerWorker: LIMITS.heavyAtOnce,
    idleTimeout: 10 * 60_000,
    // Under lower limits V8 collects its garbage sooner. All the conversions together need under half of this.
    resourceLimits: { maxOldGenerationSizeMb: 128, maxYoungGenerationSizeMb: 12 },
  });

  convert(stored: StoredContent, form: Form, options: CsvOptions): AsyncGenerator<Uint8Array> {
    const { file, layouts } = stored;
    if (!stored.sound) throw damaged(file);
    // The copy is moved to the thread, so that this one holds nothing of the file while the reader takes its time.
    const sections = stored.sections().map((section) => new Uint8Array(section));
    const moved = sections.map(({ buffer }) => buffer);
    return this.#pool.stream('convertFile', { file, layouts, sections, form, options }, moved);
  }

  close(): Promise<void> {
    return this.#pool.close();
  }
}
