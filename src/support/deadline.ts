import pTimeout from 'p-timeout';

/** The work's outcome, or an error once `ms` have passed. The work itself is not stopped. */
export const within = <Result>(ms: number, what: string, work: Promise<Result>): Promise<Result> =>
  pTimeout(work, { milliseconds: ms, message: `${what} took more than ${ms} ms` });
