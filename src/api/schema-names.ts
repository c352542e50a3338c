// The names of the OpenAPI document's schemas, which a generated client gives to its types.

import { z } from 'zod';
import { runJsonSchema } from '../inputs/run/details.js';
import * as access from '../resources/access.js';
import * as analysis from '../resources/analysis.js';
import * as audit from '../resources/audit.js';
import * as common from '../resources/common.js';
import * as files from '../resources/files.js';
import * as provenance from '../resources/provenance.js';
import * as runs from '../resources/runs.js';
import * as screening from '../resources/screening.js';
import * as standingData from '../resources/standing-data.js';

const NAMED: Record<string, z.ZodType> = {
  ApiKey: access.apiKey,
  ApiKeyList: access.apiKeyList,
  AuditEntry: audit.auditEntry,
  AuditPage: audit.auditPage,
  AuditVerification: audit.auditVerification,
  Calendar: runs.calendar,
  Change: analysis.change,
  Company: access.company,
  Comparison: analysis.comparison,
  DayVolumes: analysis.dayVolumes,
  Deletion: standingData.deletion,
  DeliveryPage: files.deliveryPage,
  Diagnostic: common.diagnostic,
  DryRun: runs.dryRun,
  Explanation: analysis.explanation,
  FileList: files.fileList,
  FilePage: files.filePage,
  FlowFile: files.flowFile,
  Json: common.anyJson,
  KeyHolder: provenance.keyHolder,
  NewApiKey: access.newApiKey,
  PeriodVolumes: analysis.periodVolumes,
  Problem: common.problem,
  Provenance: provenance.provenance,
  Recipient: common.recipient,
  Reconciliation: analysis.reconciliation,
  Revocation: access.revocation,
  Run: runs.run,
  RunFactors: runs.runFactors,
  RunJson: runJsonSchema,
  RunPage: runs.runPage,
  RunShape: screening.runShape,
  Screening: screening.screening,
  ScreeningFinding: screening.screeningFinding,
  StandingOutcome: standingData.standingOutcome,
  StandingRows: standingData.standingRows,
  Storage: runs.storage,
  Unacknowledged: files.unacknowledged,
  VolumeReply: analysis.volumeReply,
  Whoami: access.whoami,
};

for (const [id, schema] of Object.entries(NAMED)) z.globalRegistry.add(schema, { ...schema.meta(), id });

export const SCHEMAS_PATH = '#/components/schemas/';

/** The type provider describes each schema twice: as it is sent to the service, with this suffix, and as it is given. */
export const RUN_JSON = { $ref: `${SCHEMAS_PATH}RunJsonInput` };

/** Leaves out the schemas that no route uses, itself or through another. */
export function usedSchemas(paths: unknown, schemas: Readonly<Record<string, unknown>>): Record<string, unknown> {
  const namesIn = (part: unknown): string[] =>
    [...JSON.stringify(part).matchAll(new RegExp(`"${SCHEMAS_PATH}(\\w+)"`, 'g'))].flatMap(([, name]) => name ?? []);
  const used = new Set(namesIn(paths));
  // A set's iterator also visits what is added on the way.
  for (const name of used) for (const inner of namesIn(schemas[name] ?? {})) used.add(inner);
  return Object.fromEntries(Object.entries(schemas).filter(([name]) => used.has(name)));
}
