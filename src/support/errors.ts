/** A wrong flag, setting or environment: the command exits with status 2. */
export class ConfigurationError extends Error {}

export function messageOf(error: unknown): string {
  if (error instanceof AggregateError && !error.message) return messageOf(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}

export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

/** An error's code, and those of the errors that it wraps. Prisma wraps the driver's in layers that differ with the call. */
export function codesOf(error: unknown, depth = 0): string[] {
  if (typeof error !== 'object' || error === null || depth > 4) return [];
  const inner = ['cause', 'meta', 'driverAdapterError'].flatMap((key) => codesOf(Reflect.get(error, key), depth + 1));
  const own: unknown[] = [codeOf(error), Reflect.get(error, 'originalCode')];
  return [...own.filter((code) => typeof code === 'string'), ...inner];
}
