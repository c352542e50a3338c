import { readdirSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import type { FlowFile } from '../../src/resources/files.js';
import { sampleBundle } from '../../src/sample/bundle.js';
import type { Files } from '../harness/api-client.js';
import { renumbered, withoutStamps } from '../harness/flow-text.js';
import { scratchFolder, writeBundle } from '../harness/scratch.js';
import { svaa } from '../harness/svaa-process.js';

export const FIRST_RUN = 1_000_000;
/** Neighbouring runs differ, so that a file made from the wrong run's data is seen. */
const VARIANTS = 2;

interface Variant {
  readonly bundle: Record<string, string>;
  readonly files: Map<string, string>;
}

/** The bundles that go in, and the files that they give with no faults. */
export class Reference {
  private constructor(private readonly variants: readonly Variant[]) {}

  static async make(): Promise<Reference> {
    const folder = scratchFolder('reference');
    const make = async (readings: number): Promise<Variant> => {
      const bundle = sampleBundle({ runNumber: FIRST_RUN, readings, unitCount: 20 });
      const out = path.join(folder, `files-${readings}`);
      const command = svaa(['generate', writeBundle(path.join(folder, `bundle-${readings}`), bundle), '--out', out]);
      if ((await command.exited) !== 0) throw new Error(command.stderr);
      return {
        bundle,
        files: new Map(readdirSync(out).map((name) => [name, withoutStamps(readFileSync(path.join(out, name)))])),
      };
    };
    return new Reference(
      await Promise.all(Array.from({ length: VARIANTS }, (_, i) => make(i))).finally(() =>
        rmSync(folder, { recursive: true }),
      ),
    );
  }

  get filesInARun(): number {
    return this.variants[0]?.files.size ?? 0;
  }

  bundle(runNumber: number): Files {
    const bundle = this.variants[runNumber % VARIANTS]?.bundle ?? {};
    return { ...bundle, 'run.json': bundle['run.json']?.replace(String(FIRST_RUN), String(runNumber)) ?? '' };
  }

  isRight({ name, runNumber }: FlowFile, content: Buffer): boolean {
    const expected = this.variants[runNumber % VARIANTS]?.files.get(
      renumbered(name, runNumber, FIRST_RUN).replace(/_v\d+\./, '.'),
    );
    return renumbered(withoutStamps(content), runNumber, FIRST_RUN) === expected;
  }
}
