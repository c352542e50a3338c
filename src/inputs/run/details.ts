import { DateTime } from 'luxon';
import { z } from 'zod';
import { eventIdInFileName } from '../../domain/addressee.js';
import { type IsoDate, isIsoDate, isoInstant } from '../../domain/calendar.js';
import { type DemandControlEvent, LAST_RUN_NUMBER, type RunDetails } from '../../domain/run.js';
import type { FaultCode } from '../../resources/faults.js';
import { quoted, withCommas } from '../../support/wording.js';
import { BRITISH_MARKS } from '../csv/number-marks.js';
import type { Diagnostics } from '../diagnostics.js';
import { type JsonDocument, readJsonDocument } from '../json.js';
import { type Rule, ValueFault } from '../rows.js';
import * as text from '../rules/text.js';
import type { Source } from '../source.js';
import type { RunIdentity } from './row-context.js';

const CODE_DESCRIPTIONS = new Map([
  ['II', 'Interim Initial'],
  ['SF', 'Initial Settlement'],
  ['R1', 'First Reconciliation'],
  ['R2', 'Second Reconciliation'],
  ['R3', 'Third Reconciliation'],
  ['RF', 'Final Reconciliation'],
  ['DR', 'Dispute'],
  ['DF', 'Final Dispute'],
]);

const ISO_DATE: Rule<IsoDate> = {
  blank: '',
  parse: (value) =>
    isIsoDate(value)
      ? value
      : new ValueFault('invalid-value', `${quoted(value)} is not a date; write it as YYYY-MM-DD`),
};

const INSTANT: Rule<string> = {
  blank: '',
  parse(value) {
    const hasOffset = /^[12]\d{3}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d([.,]\d+)?)?(Z|[+-](0\d|1[0-4])(:?[0-5]\d)?)$/i.test(
      value,
    );
    const instant = DateTime.fromISO(value.replace(' ', 'T'), { zone: 'utc' });
    if (hasOffset && instant.isValid) return isoInstant(instant.toJSDate());
    return new ValueFault(
      'invalid-value',
      `${quoted(value)} must be a time with Z or an offset, as 2025-01-15T16:54:00Z`,
    );
  },
};

function wholeNumber(least: number, most: number): z.ZodType<number> {
  const error = `it must be a whole number from ${least} to ${withCommas(most)}, without quotes`;
  return z
    .number({ error })
    .refine((value) => Number.isInteger(value) && value >= least && value <= most, { error })
    .meta({ type: 'integer', minimum: least, maximum: most });
}

const object = <Shape extends z.ZodRawShape>(shape: Shape) =>
  z.strictObject(shape, { error: 'it must be an object, in { }' });
const list = <Item extends z.ZodType>(item: Item) => z.array(item, { error: 'it must be a list, in [ ]' }).nullish();

/** `warn` is called with a message for each name that is simplified. */
function detailsSchema(warn: (message: string) => void) {
  const string = <Value>(rule: Rule<Value>) =>
    z.string({ error: 'it must be text, in quotes' }).transform((raw, context) => {
      const value = raw.trim()
        ? rule.parse(raw.trim(), { marks: BRITISH_MARKS, warn: (_code, message) => warn(message) })
        : new ValueFault('missing-value', 'the value is empty; fill it in');
      if (!(value instanceof ValueFault)) return value;
      context.issues.push({ code: 'custom', input: raw, message: value.message, params: { valueFault: value } });
      return z.NEVER;
    });
  const date = string(ISO_DATE).meta({ format: 'date' });
  const runNumber = wholeNumber(1, LAST_RUN_NUMBER);
  return object({
    settlementDate: date,
    settlementCode: string(text.identifier(1, 2)),
    settlementCodeDescription: string(text.plainName(30)).nullish(),
    runNumber,
    runDate: date,
    runType: string(text.identifier(1, 2)).nullish(),
    userName: string(text.plainName(8)).nullish(),
    status: string(text.plainName(2)),
    statusDescription: string(text.plainName(50)),
    mds: object({ runNumber, runDate: date }),
    saa: object({
      runNumber: wholeNumber(1, 99),
      settlementDate: date,
      runTypeId: string(text.oneOf(['P', 'F', 'D'])),
      cdcsExtractNumber: wholeNumber(1, 99),
    }),
    volumeRows: wholeNumber(0, 999_999_999).nullish(),
    systemParticipants: list(string(text.PARTICIPANT_ID)),
    demandControlEvents: list(object({ id: string(text.EVENT_ID), start: string(INSTANT), end: string(INSTANT) })),
  });
}

/** The schema of `run.json`, for uses that need no warnings. */
export const runJsonSchema = detailsSchema(() => {});

function reportIssue(issue: z.core.$ZodIssue, document: JsonDocument, diagnostics: Diagnostics): void {
  const place = document.placeOf(issue.path);
  const valueFault: unknown = issue.code === 'custom' ? issue.params?.valueFault : undefined;
  if (valueFault instanceof ValueFault) diagnostics.fault(place, valueFault.code, valueFault.message);
  else if (issue.code === 'unrecognized_keys') {
    for (const key of issue.keys) {
      diagnostics.fault(
        document.placeOf([...issue.path, key]),
        'unknown-key',
        'there is no such key; check its spelling, or remove it',
      );
    }
  } else if (issue.input === undefined) diagnostics.fault(place, 'missing-value', 'the key is missing; add it');
  else diagnostics.fault(place, 'invalid-value', issue.message);
}

type ReportFault = (path: PropertyKey[], code: FaultCode, message: string) => void;

function checkEvents(events: readonly DemandControlEvent[], fault: ReportFault): void {
  const eventIdsByFileName = new Map<string, string>();
  for (const [index, { id, start, end }] of events.entries()) {
    if (end <= start)
      fault(
        ['demandControlEvents', index, 'end'],
        'dates-reversed',
        `${end} is not after the start, ${start}; correct one of them`,
      );
    const inFileName = eventIdInFileName(id);
    const earlier = eventIdsByFileName.get(inFileName);
    if (earlier) {
      const message =
        earlier === id
          ? `an earlier event is also ${id}; keep one`
          : `an earlier event is ${earlier}, and both would be ${inFileName} in a file's name; change one of the ids`;
      fault(['demandControlEvents', index, 'id'], 'duplicate-row', message);
    }
    eventIdsByFileName.set(inFileName, id);
  }
  for (const [index, { id }] of events.entries()) {
    // A reissued file's name ends in _v2, and some file systems ignore case.
    const other = eventIdsByFileName.get(/^(.+)_V\d+$/.exec(eventIdInFileName(id))?.[1] ?? '');
    const message = `its file would have the name of a reissue for the event ${other}; change one of the ids`;
    if (other) fault(['demandControlEvents', index, 'id'], 'duplicate-row', message);
  }
}

/** As much of `run.json` as could be read: the tables are checked against that much. */
export interface ReadDetails {
  readonly details?: RunDetails;
  readonly identity?: RunIdentity;
  readonly volumeRows?: number;
}

export function readDetails(source: Source, diagnostics: Diagnostics): ReadDetails {
  const document = readJsonDocument(source, diagnostics);
  if (!document) return {};
  const schema = detailsSchema((message) =>
    diagnostics.warn({ ...document.placeOf([]), line: null }, 'name-simplified', message),
  );
  const parsed = schema.safeParse(document.value, { reportInput: true });
  for (const issue of parsed.error?.issues ?? []) reportIssue(issue, document, diagnostics);

  // Each part is read again alone, so that the rules between keys are checked whatever else is wrong.
  const { shape } = runJsonSchema;
  const keys = z.record(z.string(), z.unknown()).safeParse(document.value).data ?? {};
  const settlementDate = shape.settlementDate.safeParse(keys.settlementDate).data;
  const runDate = shape.runDate.safeParse(keys.runDate).data;
  const code = shape.settlementCode.safeParse(keys.settlementCode).data;
  const events = shape.demandControlEvents.safeParse(keys.demandControlEvents).data ?? [];
  const volumeRows = shape.volumeRows.safeParse(keys.volumeRows).data ?? undefined;
  const fault: ReportFault = (path, faultCode, message) =>
    diagnostics.fault(document.placeOf(path), faultCode, message);
  if (runDate && settlementDate && runDate < settlementDate) {
    fault(
      ['runDate'],
      'dates-reversed',
      `${runDate} is before the settlement date, ${settlementDate}; correct one of them`,
    );
  }
  if (code && !CODE_DESCRIPTIONS.has(code) && !keys.settlementCodeDescription) {
    fault(
      ['settlementCodeDescription'],
      'missing-value',
      `${code} is not a standard settlement code, so add its description`,
    );
  }
  checkEvents(events, fault);
  const [runNumber, runType] = [
    shape.runNumber.safeParse(keys.runNumber).data,
    shape.runType.safeParse(keys.runType).data,
  ];
  const identity = { settlementDate, settlementCode: code, runNumber, runType: runType ?? undefined };
  if (!parsed.success) return { identity, volumeRows };

  const { volumeRows: _, ...run } = parsed.data;
  const details: RunDetails = {
    ...run,
    settlementCodeDescription: run.settlementCodeDescription ?? CODE_DESCRIPTIONS.get(run.settlementCode) ?? '',
    runType: run.runType ?? run.settlementCode,
    userName: run.userName ?? 'SVAA',
    systemParticipants: run.systemParticipants ?? [],
    demandControlEvents: events,
  };
  return { details, identity, volumeRows };
}
