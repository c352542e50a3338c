import { z } from 'zod';
import { HOLD_CHOICES } from '../domain/hold.js';
import { STANDING_KINDS } from '../domain/standing-data.js';
import { anyJson, count } from './common.js';
import { VERDICTS } from './screening.js';
import { deletion, standingRows } from './standing-data.js';

export const MOST_ROWS_IN_DETAILS = 100;

const someRows = z.object({ count, rows: standingRows.describe(`The first ${MOST_ROWS_IN_DETAILS}`) });

/** An entry has those that apply to its action. */
export const auditDetails = z
  .looseObject({
    reason: z.string().nullable().describe('What the operator gave'),
    cause: z.string().describe('Why something failed, or was refused or held'),
    code: z.string().describe("A refusal's problem code"),
    hold: z.enum(HOLD_CHOICES).describe('The hold in force'),
    holdAtLeast: z.enum(HOLD_CHOICES),
    verdict: z.enum(VERDICTS),
    findingCount: count,
    flows: z.array(z.string()).describe('Those of a reissue'),
    recipients: z.array(z.string()).describe('Those of a reissue, as X:ALFA'),
    kind: z.enum(STANDING_KINDS),
    before: someRows.describe('The rows of standing data that were removed or changed'),
    after: someRows.describe('The rows that were added or changed'),
    standingData: deletion.describe('What a deletion took back'),
    senderId: z.string(),
    testFlag: z.string(),
    layouts: anyJson,
    thresholds: anyJson,
  })
  .partial();
export type AuditDetails = z.infer<typeof auditDetails>;
