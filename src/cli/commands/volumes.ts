import { ConfigurationError } from '../../support/errors.js';
import type { VolumeFlags } from '../volumes/flags.js';

/** Only the code of the source that is asked for is loaded. */
export async function volumes(paths: readonly string[], flags: VolumeFlags): Promise<void> {
  if (paths.length > 0) return (await import('../volumes/from-files.js')).writeVolumesFromFiles(paths, flags);
  const { recursive, classes, ...query } = flags;
  if (recursive || classes) throw new ConfigurationError('--recursive and --classes go only with files.');
  if (!query.from || !query.to)
    throw new ConfigurationError('Name files or folders; or to ask the service, give both --from and --to.');
  return (await import('../volumes/from-service.js')).writeVolumesFromService(query);
}
