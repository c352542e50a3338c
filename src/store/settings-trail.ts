import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { THE_SERVICE } from '../resources/callers.js';
import { listed } from '../support/wording.js';
import { audit } from './access/audit.js';
import type { Database } from './postgres/database.js';

const jsonObject = z.record(z.string(), z.json());

/** Makes an entry if a process starts with other settings than the last entry has. */
export async function auditSettings(db: Database, settings: object): Promise<void> {
  const action = 'service.configured';
  const details = jsonObject.parse(JSON.parse(JSON.stringify(settings)));
  const last = await db.prisma.auditEntry.findFirst({ where: { action }, orderBy: { id: 'desc' } });
  const before = jsonObject.safeParse(last?.details).data;
  const changed = Object.keys(details).filter((name) => !isDeepStrictEqual(details[name], before?.[name]));
  if (changed.length === 0) return;
  const subject = before ? `a start with another ${listed(changed)}` : 'the first start whose settings are recorded';
  await db.transaction((tx) => audit(tx, THE_SERVICE, { action, subject, details }));
}
