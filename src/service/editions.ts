import { FLOWS } from '../catalogue.js';
import { daysAfter } from '../domain/calendar.js';
import type { Edition } from '../flows/catalogue.js';
import { editionsEverInForce, misreadRecord } from '../flows/edition-history.js';
import { recordedEdition } from '../flows/layout-file.js';
import { storedEditions } from '../store/delivery/editions.js';
import type { Database } from '../store/postgres/database.js';
import { ConfigurationError } from '../support/errors.js';

/** Stops start-up if recipients, given these editions, would take one figure for another in files that they hold. */
export async function requireStoredFilesReadable(db: Database, configured: readonly Edition[]): Promise<void> {
  const stored = (await storedEditions(db)).map((each) => ({ ...each, edition: recordedEdition(each.layouts) }));
  const catalogue = FLOWS.withEditions(
    editionsEverInForce(
      configured,
      stored.map(({ edition }) => edition),
    ),
  );
  for (const { edition, firstDate, lastDate } of stored) {
    const misread = misreadRecord(catalogue, edition, lastDate) ?? misreadRecord(catalogue, edition, firstDate);
    if (!misread) continue;
    throw new ConfigurationError(
      `SVAA_LAYOUT_FILE: ${misread.flow}.fields.${misread.group.id}: files up to ${lastDate} are stored with these fields in ` +
        'another order, and nothing in a file would show which order it has. Give the change a new "version", or keep the ' +
        `earlier edition and start the new one with "from": "${daysAfter(lastDate, 1)}".`,
    );
  }
}
