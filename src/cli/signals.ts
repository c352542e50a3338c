/** Aborts at SIGTERM or SIGINT. Further ones are ignored, since npm passes on the one that the terminal has sent already. */
export function stopSignal(): AbortSignal {
  const stop = new AbortController();
  for (const name of ['SIGTERM', 'SIGINT']) process.on(name, () => stop.abort(new Error(`Stopped by ${name}.`)));
  return stop.signal;
}

export function untilAborted(signal: AbortSignal): Promise<unknown> {
  return new Promise((resolve) => (signal.aborted ? resolve(undefined) : signal.addEventListener('abort', resolve)));
}
