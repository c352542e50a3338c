import { destination, type Logger, pino, stdSerializers, stdTimeFunctions } from 'pino';

/** The log goes to standard error, since standard output is for results. */
export function createLog(level: string): Logger {
  const stream = destination({ fd: 2, sync: true });
  // A full disk under the log must not stop the service.
  stream.on('error', () => {});
  return pino(
    {
      level,
      timestamp: stdTimeFunctions.isoTime,
      // Plugins log a request's headers under names of their own, so a key is struck out wherever it stands.
      hooks: { streamWrite: (line) => line.replace(/("authorization":)"(?:[^"\\]|\\.)*"/gi, '$1"[redacted]"') },
      // Only these fields are logged, since a driver's error may carry its whole connection, password and all.
      serializers: {
        err(error: Error) {
          const { type, message, stack, code } = stdSerializers.err(error);
          return { type, message, stack, code };
        },
      },
    },
    stream,
  );
}
