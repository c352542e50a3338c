import { counted } from '../support/wording.js';
import type { Checked, Passed, Refusal } from './faults.js';
import type { ScreeningFinding } from './screening.js';

/** Every way in which a request can fail: its HTTP status, its title, and the manual's advice. */
export const PROBLEMS = {
  'bad-request': [400, 'The request is malformed', 'Correct the parameter or body that `detail` names.'],
  'upload-incomplete': [400, 'The upload was cut off', 'Nothing was stored. Send it again.'],
  unauthorized: [
    401,
    'No valid key',
    'Send `Authorization: Bearer <key>`. `detail` says if the key has stopped, and why.',
  ],
  forbidden: [403, 'Not allowed for this kind of key', 'Use a key of a kind that `detail` names.'],
  'not-found': [404, 'Not found', "Check the id. Another recipient's file or BM Unit gives this answer too."],
  'wrong-method': [405, 'The route does not take this method', '`Allow` gives those that it takes.'],
  'upload-stalled': [408, 'The upload stalled', 'Nothing was stored. Send it again without pausing.'],
  'run-conflict': [409, 'The run number is taken', 'Use a new number, or delete the run if it is held or failed.'],
  'wrong-state': [409, "The run's state does not allow this", '`detail` gives the states that do.'],
  'new-findings': [
    409,
    'Screening has found something new',
    'Read `findings`. If the run is still right, release it again.',
  ],
  'reissue-under-way': [409, 'A reissue is under way', 'Wait until it ends, then ask again.'],
  'last-admin-key': [409, 'It is the last way in for an admin', 'Make another admin key, with no expiry, first.'],
  'key-rotated': [409, 'The key has been rotated already', 'Rotate the key that replaced it.'],
  'no-archive': [409, 'There is no archive', 'Set `SVAA_ARCHIVE_URL`.'],
  'in-cold-storage': [409, 'The run is in cold storage', 'Ask the operator to have S3 restore its objects.'],
  purged: [410, 'The run was purged', 'It has been erased for good.'],
  'precondition-failed': [412, 'The file is not the one that was asked for', 'Ask again without `If-Match`.'],
  withdrawn: [410, 'The file was withdrawn', 'Stop using your copy. A corrected run has a new number.'],
  'too-large': [413, 'The request is too large', '`detail` names the limit.'],
  'unsupported-media-type': [415, 'Wrong content type', 'Send the type that `detail` names.'],
  'range-not-satisfiable': [416, 'The range is outside the file', '`Content-Range` gives its size.'],
  'input-refused': [422, 'The input was refused', 'Nothing was stored. Mend each of `errors` and send it again.'],
  unprocessable: [422, 'The request cannot be met', '`detail` says what to change.'],
  'rate-limited': [429, 'Too many requests', 'Wait for `Retry-After` seconds. Use `wait` to poll less often.'],
  busy: [429, 'Too many at one time', '`detail` names the limit. Wait for `Retry-After` seconds.'],
  'content-damaged': [500, 'The stored file is damaged', 'Tell the operator, who can reissue it.'],
  internal: [500, 'Internal error', 'Try again. If it persists, give the operator the `requestId`.'],
  unavailable: [503, 'Out of service for the moment', 'Try again after `Retry-After` seconds.'],
  'storage-full': [507, 'The disk is full', 'Nothing was stored. Send it again when the operator has made room.'],
} as const;

export type ProblemCode = keyof typeof PROBLEMS;

/** A failure that the caller can understand and act on. */
export class Problem extends Error {
  constructor(
    readonly code: ProblemCode,
    detail: string,
    readonly refusal?: Refusal,
  ) {
    super(detail);
  }
}

/** A release that was stopped, because the run's verdict had gone out of date. */
export class NewFindings extends Problem {
  constructor(
    detail: string,
    readonly findings: readonly ScreeningFinding[],
  ) {
    super('new-findings', detail);
  }
}

export function refused(refusal: Refusal): Problem {
  return new Problem('input-refused', `${counted(refusal.errorCount, 'fault')}; nothing was stored.`, refusal);
}

export function passed<Value>(checked: Checked<Value>): Passed<Value> {
  if (checked.refusal) throw refused(checked.refusal);
  return checked;
}
