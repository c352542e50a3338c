import { createHash } from 'node:crypto';
import { createReadStream, existsSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { Catalogue } from '../flows/catalogue.js';
import type { Envelope } from '../flows/envelope.js';
import { convert } from '../flows/forms/convert.js';
import type { FlowInput } from '../flows/reading/lines.js';
import { FlowError } from '../flows/reading/record.js';
import type { FlowFile } from '../resources/files.js';
import { NameTakenError } from './errors.js';
import type { OutFolder } from './out-folder.js';

/** Any flow can change its envelope, whatever its layout. */
const ENVELOPES_ONLY = new Catalogue([]);

export const inEnvelope = (input: FlowInput, envelope: Envelope): AsyncGenerator<Buffer> =>
  convert('flow', input, ENVELOPES_ONLY, envelope);

async function hasDigest(bytes: AsyncIterable<Uint8Array>, sha256: string): Promise<boolean> {
  const hash = createHash('sha256');
  for await (const chunk of bytes) hash.update(chunk);
  return hash.digest('hex') === sha256;
}

/** A recipient's folder. It never replaces or renames a file that is not the very one that it is told of. */
export class Inbox {
  constructor(readonly folder: OutFolder) {}

  /** What is there under the file's name: the file itself in one envelope or the other, another, or nothing. */
  async holds(file: FlowFile, name = file.name): Promise<Envelope | 'another' | undefined> {
    const path = this.folder.pathOf(name);
    if (!existsSync(path)) return undefined;
    if (await hasDigest(createReadStream(path), file.sha256)) return 'pool';
    const isUserFile = String(await buffer(createReadStream(path, { end: 2 }))) === 'ZHV';
    const isSame =
      isUserFile &&
      (await hasDigest(inEnvelope(path, 'pool'), file.sha256).catch((error) =>
        error instanceof FlowError ? false : Promise.reject(error),
      ));
    return isSame ? 'zhv' : 'another';
  }

  nameTaken(file: FlowFile): NameTakenError {
    return new NameTakenError(
      `${this.folder.pathOf(file.name)} is another file than the service's of that name, so neither was touched. Do a test and a live service share the folder? Move it away, or use another folder.`,
    );
  }

  async keep(file: FlowFile, staged: string): Promise<void> {
    if (await this.folder.placeIfFree(staged, file.name)) return;
    if ((await this.holds(file)) === 'another') throw this.nameTaken(file);
    await this.folder.place(staged, file.name);
  }

  /** Gives the file's new path, or undefined if it is not here. */
  async setAside(file: FlowFile): Promise<string | undefined> {
    const held = await this.holds(file);
    if (!held || held === 'another') return undefined;
    for (let copy = 1; ; copy++) {
      const name = `${file.name}${copy > 1 ? `.${copy}` : ''}.withdrawn`;
      if ((await this.holds(file, name)) === 'another') continue;
      await this.folder.place(this.folder.pathOf(file.name), name);
      return this.folder.pathOf(name);
    }
  }
}
