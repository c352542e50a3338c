// A `FlowFile`, from `files` joined to `runs`: as columns, and as JSON.

import type { FlowFile } from '../../resources/files.js';
import { raw, type Sql } from '../postgres/database.js';

const inUtc = (instant: string): string => `to_char(${instant} AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')`;

export const utc = (instant: string): Sql => raw(inUtc(instant));

/** A `word` holds nothing that JSON would escape, and `text` may. */
const FIELDS: Record<keyof FlowFile, readonly [kind: 'word' | 'text' | 'json', value: string]> = {
  id: ['word', `lpad(files.id::text, 10, '0')`],
  name: ['word', 'files.name'],
  flow: ['word', 'files.flow'],
  recipient: ['json', `concat('{"role":"', files.recipient_role, '","id":"', files.recipient_id, '"}')`],
  runNumber: ['json', 'files.run_number'],
  settlementDate: ['word', 'runs.settlement_date::text'],
  settlementCode: ['word', 'runs.settlement_code'],
  bytes: ['json', 'files.bytes'],
  records: ['json', 'files.records'],
  sha256: ['word', 'files.sha256'],
  publishedAt: ['word', inUtc('files.published_at')],
  acknowledgedAt: ['word', inUtc('files.acknowledged_at')],
  withdrawnAt: ['word', inUtc('files.withdrawn_at')],
  withdrawalReason: ['text', 'runs.withdrawal_reason'],
  supersedes: ['word', `lpad(files.supersedes::text, 10, '0')`],
};

/** The columns of `runs` that those need. */
export const OF_ITS_RUN = raw('settlement_date, settlement_code, withdrawal_reason');

export const FILE_FIELDS = raw(
  Object.entries(FIELDS)
    .map(([name, [kind, value]]) => `${value}${kind === 'json' ? '::text::json' : ''} AS "${name}"`)
    .join(),
);

const members = Object.entries(FIELDS).map(([name, [kind, value]]) => {
  const json = { word: `'"' || ${value} || '"'`, text: `to_json(${value})::text`, json: `${value}::text` }[kind];
  return `"${name}":', coalesce(${json}, 'null'), '`;
});

/** Joined as text, since `row_to_json` looks up the type of every field of every row. */
export const FILE_JSON = raw(`concat('{${members.join()}}')`);
