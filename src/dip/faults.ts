import { FlowError, type FlowFault } from '../flows/reading/record.js';

export type OnFault = (fault: FlowFault) => void;

/** A report has no lines or records to name, so the fault's `field` is its JSON path. */
export const faultAt = (file: string, path: string, message: string, value: string | null = null): FlowFault => ({
  file,
  line: null,
  record: null,
  field: path,
  value,
  message,
});

export function refuse(file: string, path: string, message: string, value: string | null = null): never {
  throw new FlowError(faultAt(file, path, message, value));
}

/** The file is JSON of some other kind, such as a `run.json`, and so need not be damaged. */
export class NotAReport extends FlowError {}
