import { FlowError, type FlowFault, faultAt } from '../flows/reading/record.js';

export type OnFault = (fault: FlowFault) => void;

/** A report has no lines or records to name, so the fault's `field` is its JSON path. */
export const faultAtPath = (file: string, path: string, message: string, value: string | null = null): FlowFault =>
  faultAt(file, null, message, path, value ?? undefined);

export function refuse(file: string, path: string, message: string, value: string | null = null): never {
  throw new FlowError(faultAtPath(file, path, message, value));
}

/** The file is JSON of some other kind, such as a `run.json`, and so need not be damaged. */
export class NotAReport extends FlowError {}
