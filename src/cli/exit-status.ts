import { CommanderError } from 'commander';
import { DigestError, NameTakenError, ServiceError } from '../client/errors.js';
import { FlowError } from '../flows/reading/record.js';
import { UnusableFiles } from '../offline/faults.js';
import { describeRefusal } from '../resources/faults.js';
import { PROBLEMS, Problem } from '../resources/problems.js';
import { ConfigurationError, messageOf } from '../support/errors.js';
import { note } from './terminal.js';

export const REFUSED = 1;
const WRONG_USAGE = 2;
export const OTHER = 3;

/** A check has failed, and has said why. */
export class CheckFailed extends Error {}

/** If a reader such as `head` closes standard output, the command ends at once, with this status in place of 0. */
export function setStatusIfCutOff(status: number): void {
  process.exitCode = status;
}

function statusOf(error: unknown): number {
  if (error instanceof ConfigurationError) return WRONG_USAGE;
  if (
    error instanceof CheckFailed ||
    error instanceof FlowError ||
    error instanceof UnusableFiles ||
    error instanceof DigestError ||
    error instanceof NameTakenError
  )
    return REFUSED;
  const http = error instanceof Problem ? PROBLEMS[error.code][0] : error instanceof ServiceError ? error.status : 0;
  if ([409, 410, 413, 422, 429].includes(http)) return REFUSED;
  return [400, 401, 403, 404].includes(http) ? WRONG_USAGE : OTHER;
}

function settingBehind({ status, code, isUnknownRoute }: ServiceError): string | undefined {
  if (status === 401 || status === 403) return 'SVAA_KEY';
  // A 404 without a code is from some other server.
  return status === 404 && (isUnknownRoute || code === undefined) ? 'SVAA_URL' : undefined;
}

/** Reports why a command ended, and gives its exit status. A stack trace is shown only with LOG_LEVEL=debug. */
export function exitStatusOf(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : WRONG_USAGE;
  const refusal = error instanceof Problem || error instanceof ServiceError ? error.refusal : undefined;
  for (const line of refusal ? describeRefusal(refusal) : []) note(line);
  const setting = error instanceof ServiceError && settingBehind(error);
  if (setting) note(`Check ${setting}. The service answered:`);
  const status = statusOf(error);
  note(
    status === OTHER && process.env.LOG_LEVEL === 'debug' && error instanceof Error
      ? String(error.stack)
      : messageOf(error),
  );
  return status;
}
