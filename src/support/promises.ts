/** The caller awaits this promise later, and gets any error then. Node would otherwise end the process for it meanwhile. */
export function withoutUnhandledRejection<Value>(promise: Promise<Value>): Promise<Value> {
  promise.catch(() => {});
  return promise;
}
