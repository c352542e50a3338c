import { parseScaled, VOLUME_PLACES } from '../domain/numbers/whole.js';
import { type Difference, type DiffReport, diffFiles } from '../offline/diff/diff-files.js';
import { withFiles } from '../offline/finding/find-files.js';
import { ConfigurationError } from '../support/errors.js';
import type { FileOptions } from './check-flows.js';

export type DiffOptions = FileOptions & {
  /** Volumes that are no more than this many MWh apart are the same. It is a decimal, as `'0.001'`. */
  readonly tolerance?: string;
  /** It is given every difference. The diff waits for any promise that it returns. */
  readonly onDifference?: (difference: Difference) => unknown;
};

/** Compares two sets of files. Each side is a file, a folder or a zip, or a list of them. */
export async function diffFlows(
  left: string | readonly string[],
  right: string | readonly string[],
  { layouts = [], tolerance = '0', onDifference, ...options }: DiffOptions = {},
): Promise<DiffReport> {
  if (!/^\d+(\.\d{1,6})?$/.test(tolerance))
    throw new ConfigurationError('The tolerance must be a number of MWh with up to six decimal places, as 0.001.');
  const findOptions = { ...options, layouts: [layouts].flat() };
  const settings = {
    toleranceWattHours: parseScaled(String(tolerance), VOLUME_PLACES),
    onDifference,
    onNote: options.onNote,
  };
  return withFiles([left].flat(), findOptions, (leftFiles) =>
    withFiles([right].flat(), findOptions, (rightFiles) => diffFiles(leftFiles, rightFiles, settings)),
  );
}
