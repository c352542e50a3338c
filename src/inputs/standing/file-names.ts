import { STANDING_KINDS, type StandingKind } from '../../domain/standing-data.js';

const EXPORTS = [
  ['participants', /^market_participant(_\d+)?$/],
  ['roles', /^market_participant_role(_\d+)?$/],
  ['groups', /^gsp_group(_\d+)?$/],
  ['register', /^reg_bm_units$/],
] as const;

/** One of our own tables, or one of Elexon's exports. */
export type StandingFile = StandingKind | (typeof EXPORTS)[number][0];

export const tableFileName = (kind: StandingKind): string => `${kind.replace('-', '_')}.csv`;

/** A file's name without its endings, in one spelling. */
export const stemOf = (fileName: string): string =>
  fileName.toLowerCase().replace(/\..*/s, '').trim().replace(/[ -]/g, '_');

export function standingFileOf(fileName: string): StandingFile | undefined {
  const stem = stemOf(fileName);
  return (
    STANDING_KINDS.find((kind) => tableFileName(kind) === `${stem}.csv`) ??
    EXPORTS.find(([, pattern]) => pattern.test(stem))?.[0]
  );
}
