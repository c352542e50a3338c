import { compact } from './calendar.js';
import type { RunName } from './current-run.js';

/** X is a supplier, R a distributor. */
export const ROLES = ['X', 'R'] as const;
export type Role = (typeof ROLES)[number];

/** The id alone is not enough: LOND the supplier and LOND the distributor are different companies. */
export interface Recipient {
  readonly role: Role;
  readonly id: string;
}

/** Tells one of a run's files from the others, whatever its version. */
export interface Addressee {
  readonly flow: string;
  readonly recipient: Recipient;
  readonly eventId: string | null;
}

export const recipientLabel = ({ role, id }: Recipient): string => `${role}:${id}`;

/** The label must be one that `recipientLabel` could give. */
export const recipientOfLabel = (label: string): Recipient => ({
  role: label.startsWith('X') ? 'X' : 'R',
  id: label.slice(2),
});

const FILE_ID_DIGITS = 10;

export const formatFileId = (id: number | bigint): string => String(id).padStart(FILE_ID_DIGITS, '0');

/** Released clients take only letters, digits and underscores in a name. */
export const eventIdInFileName = (eventId: string): string => eventId.replaceAll('-', '_');

export function fileName(run: RunName, { flow, recipient, eventId }: Addressee, version: number): string {
  const parts = [flow, recipient.role, recipient.id, compact(run.settlementDate), run.settlementCode, run.runNumber];
  if (eventId !== null) parts.push(eventIdInFileName(eventId));
  if (version > 1) parts.push(`v${version}`);
  return `${parts.join('_')}.txt`;
}

/** Leaves out each file that a reissue among them replaces. */
export function latestVersions<Id, File extends { readonly id: Id; readonly supersedes: Id | null }>(
  files: readonly File[],
): File[] {
  const superseded = new Set(files.map((file) => file.supersedes));
  return files.filter((file) => !superseded.has(file.id));
}
