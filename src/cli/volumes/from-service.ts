import { pipeline } from 'node:stream/promises';
import { Connection } from '../../client/connection.js';
import { readClientConfig } from '../../config/client.js';
import { whoamiOfAnyRelease } from '../../resources/access.js';
import { ConfigurationError, messageOf } from '../../support/errors.js';
import { note, noteRetry } from '../terminal.js';
import type { QueryFlags } from './flags.js';

export async function writeVolumesFromService(flags: QueryFlags): Promise<void> {
  const service = new Connection({ ...readClientConfig(process.env), onRetry: noteRetry });
  const { recipients } = await service.json('/v1/whoami', whoamiOfAnyRelease);
  if (recipients.length > 0 && recipients.every(({ role }) => role === 'R'))
    throw new ConfigurationError(
      "SVAA_KEY is a distributor's, and a distributor has no volumes. Use a supplier's key.",
    );
  await service.request(
    `/v1/volumes?${new URLSearchParams({ format: 'csv', ...flags })}`,
    {},
    async ({ headers, body }) => {
      const missing = headers.get('x-missing-dates');
      if (missing)
        note(`These dates have no published ${flags.code ?? 'run'}, and so no rows: ${missing.replaceAll(',', ', ')}`);
      // Trying again would write the first rows twice.
      await pipeline(body ?? [], process.stdout, { end: false }).catch((error) => {
        throw new Error(
          `The reply was cut off, so the output is not complete (${messageOf(error)}). Run the command again.`,
        );
      });
    },
  );
}
