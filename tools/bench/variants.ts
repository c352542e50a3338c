import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { seededRandom } from '../harness/random.js';

function withVolumes(bundle: string, folder: string, change: (lines: string[]) => string): string {
  cpSync(bundle, folder, { recursive: true });
  const file = path.join(folder, 'volumes.csv');
  writeFileSync(file, change(readFileSync(file, 'utf8').trimEnd().split('\n')), { flush: true });
  return folder;
}

export function shuffled(bundle: string, folder: string): string {
  const random = seededRandom(1);
  return withVolumes(bundle, folder, (lines) => {
    for (let i = lines.length - 1; i > 1; i--) {
      const j = 1 + random(i);
      [lines[i], lines[j]] = [lines[j] ?? '', lines[i] ?? ''];
    }
    return `${lines.join('\n')}\n`;
  });
}

/** With a byte-order mark, CRLF and every field quoted. */
export function asSpreadsheetSaves(bundle: string, folder: string): string {
  return withVolumes(
    bundle,
    folder,
    (lines) => `\ufeff${lines.map((line) => `"${line.replaceAll(',', '","')}"\r\n`).join('')}`,
  );
}
