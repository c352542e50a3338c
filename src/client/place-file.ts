import { z } from 'zod';
import { readIfThere } from '../support/files.js';
import { acquireLock } from './lock.js';
import type { OutFolder } from './out-folder.js';
import { receipt } from './receipt.js';

const PLACE_FILE = '.svaa-pull.json';

/** Releases 1.0 and 1.1 write only `after` and `done`, and pass over the rest. */
const savedPlace = z.object({
  /** The cursor of the page that is in hand. */
  after: z.string().regex(/^[\w-]*$/),
  /** The entries of that page that need nothing more. */
  done: z.array(z.string()),
  /** The files before the cursor that could not be had. */
  lacking: z.array(z.object({ id: z.string(), runNumber: z.number() })).default([]),
  /** The keys are file names, oldest first. */
  receipts: z.record(z.string(), receipt).optional(),
  /** When the place was taken over from a release that kept no receipts, as `YYYYMMDDHHMMSS`. */
  upgraded: z.string().optional(),
});
export type SavedPlace = z.infer<typeof savedPlace>;

/** Every reader's place in this folder, by the reader's name. */
export function readPlaces(folder: OutFolder): Record<string, SavedPlace> {
  const file = folder.pathOf(PLACE_FILE);
  const text = readIfThere(file) ?? '{}';
  try {
    return z.record(z.string(), savedPlace).parse(JSON.parse(text));
  } catch {
    throw new Error(
      `${file} is damaged. Remove it to start from the beginning; files that are in the folder are not fetched again.`,
    );
  }
}

/** The file is read again under a lock, since a pull with another key may have saved its own place meanwhile. */
export async function writePlace(folder: OutFolder, reader: string, place: SavedPlace): Promise<void> {
  const release = await acquireLock(folder.pathOf(`${PLACE_FILE}.lock`));
  try {
    await folder.write(PLACE_FILE, `${JSON.stringify({ ...readPlaces(folder), [reader]: place })}\n`);
  } finally {
    await release();
  }
}
