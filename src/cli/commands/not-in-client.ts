// The build of svaa-client puts this module in place of each command that needs a database.
import { ConfigurationError } from '../../support/errors.js';

const notInClient = (command: string) => (): never => {
  throw new ConfigurationError(
    `"svaa ${command}" needs a database, and so is not in svaa-client. The package svaa-reports has it.`,
  );
};

export const generate = notInClient('generate');
export const serve = notInClient('serve');
export const worker = notInClient('worker');
