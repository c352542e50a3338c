import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { discardDrafts, placeDrafts, withDrafts } from '../../src/service/drafts.js';
import { sha256Of } from '../../src/support/digest.js';
import { tempFolder } from '../support/service.js';

/** Renders a text as itself. */
const RENDERER = {
  render(text, onBytes) {
    onBytes(text);
    return { sha256: sha256Of(text) };
  },
};

test('a draft is named only if the run lists its digest', async () => {
  const order = { folder: tempFolder(), tag: 'tag' };
  for (const text of ['right', 'of a job that ran twice']) withDrafts(RENDERER, order).render(text);
  const files = ['right', 'as stored'].map((text, i) => ({ name: `${i}.txt`, sha256: sha256Of(text) }));
  expect(await placeDrafts(files, order)).toEqual([files[1]]);
  discardDrafts(order);
  expect(readdirSync(order.folder)).toEqual(['0.txt']);
  expect(readFileSync(path.join(order.folder, '0.txt'), 'utf8')).toBe('right');
});

test('a folder that can be neither written nor read fails no job, and leaves the file to be read back', async () => {
  const order = { folder: path.join(tempFolder(), 'not-a-folder'), tag: 'tag' };
  writeFileSync(order.folder, '');
  const files = [{ name: '0.txt', ...withDrafts(RENDERER, order).render('text') }];
  expect(await placeDrafts(files, order)).toEqual([{ name: '0.txt', sha256: sha256Of('text') }]);
  expect(() => discardDrafts(order)).not.toThrow();
});
