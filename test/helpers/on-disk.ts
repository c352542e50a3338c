import { closeSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { USUAL_FACTORS } from '../../src/domain/correction.js';
import { openBundle } from '../../src/inputs/bundle/on-disk.js';
import { withSources } from '../../src/inputs/bundle/sources.js';
import { checkRun } from '../../src/inputs/run/check.js';
import { scratchFolder, writeBundle } from '../../tools/harness/scratch.js';

export const caseOf = (name) => fileURLToPath(new URL(`../cases/${name}`, import.meta.url));

export function folderOf(files) {
  const folder = scratchFolder('test');
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return writeBundle(folder, files);
}

/** Checks a folder or a zip as `svaa validate` does. It gives `errors`, or else `run` as plain data and `warnings`. */
export async function checkOnDisk(location) {
  const opened = await openBundle(location);
  if (opened.refusal) return { errors: opened.refusal.errors };
  const { refusal, value, warnings } = await withSources(opened.value, (sources, diagnostics) =>
    checkRun(sources, { stored: undefined, usualFactors: USUAL_FACTORS }, diagnostics),
  );
  for (const { fd } of opened.value) if (fd >= 0) closeSync(fd);
  if (refusal) return { errors: refusal.errors };
  const series = Array.from(value.tables.unitSeries, (own) => structuredClone(own));
  return { run: { outline: value.outline, bmUnits: value.bmUnits, series }, warnings };
}
