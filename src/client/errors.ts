import type { Refusal } from '../resources/faults.js';

/** The service's answer was a failure. `code` is the stable code of its problem details. */
export class ServiceError extends Error {
  constructor(
    message: string,
    readonly status: number,
    readonly code: string | undefined,
    readonly refusal: Refusal | undefined,
    readonly retryAfterMs: number | undefined,
    /** The 404 is for the route itself, so the address is probably wrong. */
    readonly isUnknownRoute = false,
  ) {
    super(message);
  }
}

/** A connection that failed, or a reply that arrived damaged. */
export class TransferError extends Error {}

/** The folder has another file under the name of one that is to be saved. */
export class NameTakenError extends Error {}

/** A file kept arriving with other bytes than its SHA-256 stands for. */
export class DigestError extends Error {}
