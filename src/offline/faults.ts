import { FlowError, type FlowFault, faultAt } from '../flows/reading/record.js';

export const wholeFileError = (file: string, message: string): FlowError => new FlowError(faultAt(file, null, message));

export function throwFault(fault: FlowFault): never {
  throw new FlowError(fault);
}

/** It gives undefined, once `onFault` has been told, if the work meets a file that cannot be read. */
export async function orFault<Result>(
  work: Promise<Result>,
  onFault: (fault: FlowFault) => void,
): Promise<Result | undefined> {
  try {
    return await work;
  } catch (error) {
    if (!(error instanceof FlowError)) throw error;
    onFault(error.fault);
    return undefined;
  }
}

/** No one file is at fault, but together the files cannot give what was asked for. */
export class UnusableFiles extends Error {}
