import type { Addressee } from '../domain/addressee.js';
import { compact } from '../domain/calendar.js';
import type { RunDetails } from '../domain/run.js';
import type { Ccc } from '../domain/standing-data.js';
import type { CLASS_KIND, RUN_DESCRIPTION, RUN_IDENTITY } from '../flows/fields.js';
import type { ValuesOf } from '../flows/layout.js';

export function runIdentity(run: RunDetails): ValuesOf<typeof RUN_IDENTITY> {
  return [run.settlementDate, run.settlementCode, run.runType, run.runNumber];
}

export function runDescription(run: RunDetails): ValuesOf<typeof RUN_DESCRIPTION> {
  return [
    run.settlementDate,
    run.settlementCode,
    run.settlementCodeDescription,
    run.runDate,
    run.runNumber,
    run.runType,
  ];
}

export function reportParameters(run: RunDetails, to: Addressee): string {
  return `${compact(run.settlementDate)} ${run.settlementCode} ${run.runNumber} ${to.recipient.id}`;
}

export function classKind(ccc: Ccc): ValuesOf<typeof CLASS_KIND> {
  return [ccc.marketSegment, ccc.connectionType, ccc.componentIndicator, ccc.measurementQuantity];
}
