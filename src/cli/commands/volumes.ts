import { pipeline } from 'node:stream/promises';
import { Connection } from '../../client/connection.js';
import { readClientConfig } from '../../service/config.js';
import { messageOf } from '../../support/errors.js';
import { note, noteRetry } from '../terminal.js';

export async function volumes(flags: Readonly<Record<string, string>>): Promise<void> {
  const service = new Connection({ ...readClientConfig(process.env), onRetry: noteRetry });
  await service.request(
    `/v1/volumes?${new URLSearchParams({ format: 'csv', ...flags })}`,
    {},
    async ({ headers, body }) => {
      const missing = headers.get('x-missing-dates');
      if (missing) note(`These dates have no such run, and so no rows: ${missing.replaceAll(',', ', ')}`);
      // Trying again would write the first rows twice.
      await pipeline(body ?? [], process.stdout, { end: false }).catch((error) => {
        throw new Error(
          `The reply was cut off, so the output is not complete (${messageOf(error)}). Run the command again.`,
        );
      });
    },
  );
}
