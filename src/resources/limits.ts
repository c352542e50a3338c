import { GIB, KIB, MIB } from '../support/bytes.js';

export const LIMITS = {
  runUploadBytes: 2 * GIB,
  volumeRows: 40_000_000,
  /** Pairs of BM Unit and class. Each takes 600 bytes while a run is checked, however few rows it has. */
  series: 2_000_000,
  disconnectionRows: 2_000_000,
  standingUploadBytes: 64 * MIB,
  zipEntries: 1000,
  jsonBytes: MIB,
  jsonDepth: 32,
  csvLineBytes: 64 * KIB,
  uploadsAtOnce: 32,
  uploadSilenceMs: 30_000,
  recipientsPerKey: 100,
  rotationsPerDay: 10,
  waitsForRuns: 50,
  waitingPolls: 2000,
  waitingPollsPerKey: 500,
  heavyAtOnce: 40,
  heavyKeptForStaff: 8,
  heavyKeptForFirstRequests: 8,
  heavyPerParty: 8,
  readerSilenceMs: 60_000,
} as const;

/** The length of a page that names none. */
export const USUAL_LIMIT = 100;
export const LARGEST_LIMIT = 1000;

/** A request waits for just under the minute after which proxies usually give up. */
export const LONGEST_WAIT_MS = 58_000;
