import type { FlowHeader } from '../envelope.js';
import {
  DISTRIBUTOR,
  GSP_GROUP,
  PERIOD,
  REPORT_PARAMETERS,
  RUN_NUMBER,
  SETTLEMENT_CODE,
  SETTLEMENT_DATE,
  SUPPLIER,
} from '../fields.js';
import { HEADER_LINE, type Report } from '../reading/record.js';
import type { DeliveryCheck, FileChecks } from './checks.js';
import type { Figures } from './figures.js';

const REPORT_PARAMETERS_FORM = /^\d{8} \S+ \d+ \S+$/;

/** A field says the same wherever it stands, and the body is for the run and the party that the file names. */
export function factChecks({ recipient }: FlowHeader, figures: Figures, report: Report): FileChecks {
  const seen = new Set<string>();
  return {
    record(record) {
      const { group, values, text } = record;
      if (group.dailyTotalOf || seen.has(text)) return;
      seen.add(text);
      const [key, id = ''] = [group.fields[0], values[0]];
      const isOnce = group.range === '1' && !group.oneOfSeveral;
      if (isOnce && (key === SUPPLIER[0] || key === DISTRIBUTOR[0]) && id !== recipient.id)
        report(record, `the header is addressed to ${recipient.id}`, key.name, id);
      if (key === GSP_GROUP[0] && !figures.gspGroups.has(id)) figures.gspGroups.set(id, record);
      for (const [index, field] of group.fields.entries()) {
        // What follows a period is of that period alone.
        if (field === PERIOD) break;
        const value = values[index];
        if (value !== undefined)
          figures.note(isOnce ? field.name : `${key?.name} ${id}: ${field.name}`, field.name, value, record);
      }
    },
    end() {
      const given = figures.facts.get(REPORT_PARAMETERS.name);
      const run = [SETTLEMENT_DATE, SETTLEMENT_CODE, RUN_NUMBER].map(({ name }) => figures.facts.get(name)?.value);
      const right = [...run, recipient.id].join(' ');
      // The form is our own choice, so another sender's is left alone.
      if (given && run.every(Boolean) && given.value !== right && REPORT_PARAMETERS_FORM.test(given.value))
        report(given.at, `they name another run or party than the file's own, ${right}`, given.field, given.value);
    },
  };
}

export const SAME_FACTS: DeliveryCheck = {
  name: 'facts',
  description: "A recipient's files give the same names, dates and classes",
  check(files, outcome) {
    for (const [index, ours] of files.entries()) {
      for (const theirs of files.slice(0, index)) {
        for (const [key, { field, value, at }] of ours.figures.facts) {
          const other = theirs.figures.facts.get(key);
          outcome.compared += Number(other !== undefined);
          if (other && other.value !== value)
            outcome.in(ours)(at, `${theirs.name}:${other.at.line} has ${other.value}`, field, value);
        }
      }
    }
  },
};

/** The files for test systems, if any of the others is for a live one. */
export function testFilesAmongLive<File extends { readonly header: FlowHeader | undefined }>(
  files: readonly File[],
): File[] {
  return files.some(({ header }) => header?.testFlag === 'OPER')
    ? files.filter(({ header }) => header?.testFlag.startsWith('T'))
    : [];
}

export function reportTestFile(header: FlowHeader | undefined, report: Report): void {
  report(HEADER_LINE, 'this is a test file, among live ones; keep them apart', 'testFlag', header?.testFlag);
}
