// An error that leaves a thread by itself keeps only its message. These two functions carry the rest across.

import type { Refusal } from '../resources/faults.js';
import { Problem, type ProblemCode } from '../resources/problems.js';
import { codesOf, messageOf } from '../support/errors.js';

export interface CarriedError {
  readonly message: string;
  readonly stack: string | undefined;
  /** Its own code, and then those of the errors that it wraps. */
  readonly codes: readonly string[];
  readonly problem: { readonly code: ProblemCode; readonly refusal: Refusal | undefined } | undefined;
}

export function carried(error: unknown): CarriedError {
  return {
    message: messageOf(error),
    stack: error instanceof Error ? error.stack : undefined,
    codes: codesOf(error),
    problem: error instanceof Problem ? { code: error.code, refusal: error.refusal } : undefined,
  };
}

function withCodes(message: string, [code, ...inner]: readonly string[]): Error {
  return Object.assign(new Error(message, inner.length > 0 ? { cause: withCodes(message, inner) } : {}), { code });
}

export function revived({ message, stack, codes, problem }: CarriedError): Error {
  const error = problem ? new Problem(problem.code, message, problem.refusal) : withCodes(message, codes);
  return Object.assign(error, { stack });
}
