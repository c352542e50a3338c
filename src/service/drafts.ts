// With a throw-away database, `svaa generate` writes each file as it is rendered, under a hidden name that holds its
// digest. A draft gets the file's name only if the stored run lists that digest. Any other file is read back.

import { randomUUID } from 'node:crypto';
import { closeSync, existsSync, openSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { OutFolder } from '../client/out-folder.js';
import type { FileRenderer } from '../generators/flow-file.js';
import type { FlowFile } from '../resources/files.js';

export interface DraftOrder {
  readonly folder: string;
  /** Tells this command's drafts from those that a crash has left, which may not be whole. */
  readonly tag: string;
}

const pathOfDraft = ({ folder, tag }: DraftOrder, key: string): string =>
  OutFolder.opened(folder, false).partialPath(`${tag}-${key}`);

/** What cannot be removed is cleared when the folder is next opened, and must not hide what went wrong. */
function clearAway(step: () => void): void {
  try {
    step();
  } catch {}
}

/** One that cannot be written is dropped. Writing it the other way then meets the same trouble, and reports it. */
class Draft {
  #file: number | undefined;
  #isSound = true;

  constructor(private readonly path: string) {}

  #attempt(step: (file: number) => void): void {
    try {
      if (!this.#isSound) return;
      this.#file ??= openSync(this.path, 'wx');
      step(this.#file);
    } catch {
      this.#isSound = false;
    }
  }

  add(bytes: string | Uint8Array): void {
    this.#attempt((file) => writeFileSync(file, bytes));
  }

  keepAs(path: string): void {
    this.#attempt((file) => {
      this.#file = undefined;
      closeSync(file);
      renameSync(this.path, path);
    });
  }

  end(): void {
    clearAway(() => this.#file === undefined || closeSync(this.#file));
    clearAway(() => rmSync(this.path, { force: true }));
  }
}

export function withDrafts(renderer: FileRenderer, order: DraftOrder): FileRenderer {
  return {
    ...renderer,
    render(file) {
      const draft = new Draft(pathOfDraft(order, randomUUID()));
      try {
        const rendered = renderer.render(file, (bytes) => draft.add(bytes));
        draft.keepAs(pathOfDraft(order, rendered.sha256));
        return rendered;
      } finally {
        draft.end();
      }
    },
  };
}

/** Gives the files that have no draft. */
export async function placeDrafts(files: readonly FlowFile[], order: DraftOrder): Promise<FlowFile[]> {
  const others: FlowFile[] = [];
  for (const file of files) {
    const draft = pathOfDraft(order, file.sha256);
    if (existsSync(draft)) await OutFolder.opened(order.folder, false).place(draft, file.name);
    else others.push(file);
  }
  return others;
}

export function discardDrafts({ folder, tag }: DraftOrder): void {
  clearAway(() => {
    for (const name of readdirSync(folder)) if (name.includes(tag)) rmSync(join(folder, name), { force: true });
  });
}
