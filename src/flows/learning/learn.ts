import { getOrAdd, sortedBy } from '../../support/collections.js';
import { Catalogue, type Edition } from '../catalogue.js';
import type { FlowHeader } from '../envelope.js';
import type { Layout } from '../layout.js';
import { faultsOfIds } from '../layout-correction.js';
import type { FlowInput } from '../reading/lines.js';
import { readEmitting, readWhole } from '../reading/reader.js';
import { FlowError, type FlowFault, faultAt, HEADER_LINE, type RawRecord } from '../reading/record.js';
import { asEditions, LearntLayout } from './learnt-layout.js';
import type { Misfit } from './record-shape.js';
import { Survey } from './survey.js';

export interface FileToLearn {
  readonly name: string;
  /** It is called more than once. */
  bytes(): FlowInput;
  /** The editions that are known for this file, where it has its own. */
  readonly catalogue?: Catalogue;
}

export interface Learnt {
  /** A whole layout file, under which every file but those in `faults` has been read. */
  readonly editions: Edition[];
  /** The first fault of each file that could not be fitted. */
  readonly faults: FlowFault[];
  /** The names of the files whose flows are not ours. */
  readonly ofOtherFlows: string[];
}

interface SurveyedFile {
  readonly file: FileToLearn;
  readonly header: FlowHeader;
  readonly survey: Survey;
}

/** With no layouts, the reader checks the envelope and passes each record on as text. */
const NO_LAYOUTS = new Catalogue([]);

const refusal = ({ name }: FileToLearn, { at, message, field, value }: Misfit): FlowError =>
  new FlowError(faultAt(name, at, message, field, value));

/** Gives undefined for a flow that is not ours. Without `base`, the fields are taken to be in their built-in order. */
async function surveyed(file: FileToLearn, catalogue: Catalogue, base?: Layout): Promise<SurveyedFile | undefined> {
  let result: SurveyedFile | undefined;
  const batches = readEmitting<RawRecord>(file.name, file.bytes(), NO_LAYOUTS, (header, _, emit) => {
    const builtIn = catalogue.find(header.flow)?.layouts;
    if (!builtIn) return {};
    const { role } = header.recipient;
    const layout = base ?? builtIn.find((each) => each.role === role);
    const message = `${header.flow} is not sent to this role`;
    if (!layout) throw refusal(file, { at: HEADER_LINE, message, field: 'recipientRole', value: role });
    result = { file, header, survey: new Survey(layout) };
    return { raw: emit };
  });
  for await (const records of batches) {
    for (const record of records) {
      const misfit = result?.survey.add(record);
      if (misfit) throw refusal(file, misfit);
    }
    if (result?.survey.isComplete) break;
  }
  if (result?.survey.ambiguity) throw refusal(file, result.survey.ambiguity);
  return result;
}

/** An order of fields is never learnt, but one that a known edition gives is kept, if nothing leaves it in doubt. */
async function surveyedFromKnown(file: FileToLearn, catalogue: Catalogue): Promise<SurveyedFile | undefined> {
  if (!catalogue.names.some((name) => catalogue.layoutsToRead(name).some(({ fields }) => fields)))
    return surveyed(file, catalogue);
  let known: readonly Layout[] = [];
  const { header, fitsLayout } = await readWhole(
    file.bytes(),
    catalogue,
    () => {},
    (_, layouts) => {
      known = layouts;
      return { day: () => {} };
    },
  );
  // Each version has the order of the edition that a reader would try first.
  const ofEachVersion = known.filter(
    ({ version }, index) => known.findIndex((each) => each.version === version) === index,
  );
  const ofItsVersion = ofEachVersion.filter(({ version }) => version === header?.version);
  // A file of an unknown version may have any of those orders. One that fits its own version has the order that it fits.
  let bases = ofEachVersion;
  if (ofItsVersion.length > 0) bases = fitsLayout ? known.slice(0, 1) : ofItsVersion;
  const fits: (SurveyedFile | undefined)[] = [];
  let firstFailure: FlowError | undefined;
  for (const base of new Map(bases.map((each) => [JSON.stringify(each.fields), each])).values()) {
    await surveyed(file, catalogue, base).then(
      (result) => fits.push(result),
      (error) => {
        if (!(error instanceof FlowError)) throw error;
        firstFailure ??= error;
      },
    );
  }
  if (fits.length > 1) {
    const message =
      'two known orders of fields fit, and would give different figures; give the right edition this version';
    throw refusal(file, { at: HEADER_LINE, message, field: 'version', value: header?.version });
  }
  return fits[0] ?? surveyed(file, catalogue).catch((error) => Promise.reject(firstFailure ?? error));
}

/** Files that disagree are of different editions. */
function gathered(files: readonly SurveyedFile[], catalogue: Catalogue): Map<LearntLayout, FileToLearn[]> {
  const filesOf = new Map<LearntLayout, FileToLearn[]>();
  const oldestFirst = sortedBy(
    files,
    ({ survey }) => survey.settlementDate,
    ({ header }) => header.created,
  );
  for (const { file, header, survey } of oldestFirst) {
    const layout =
      [...filesOf.keys()].findLast((each) => each.agreesWith(header.version, survey)) ??
      new LearntLayout(catalogue.get(header.flow), header.version, survey);
    layout.add(survey);
    getOrAdd(filesOf, layout, () => []).push(file);
  }
  return filesOf;
}

async function readBack(file: FileToLearn, catalogue: Catalogue): Promise<void> {
  await readEmitting(file.name, file.bytes(), catalogue, () => ({ day: () => {} })).next();
}

/**
 * Works out the layout file under which these files can be read: their versions, group ids, decimal places, and extra
 * fields at the end of a record. It goes by their structure alone, so a file whose figures do not add up still fits.
 */
export async function learnLayouts(files: readonly FileToLearn[], catalogue: Catalogue): Promise<Learnt> {
  const faults: FlowFault[] = [];
  const noteFault = (error: unknown): void => {
    if (!(error instanceof FlowError)) throw error;
    faults.push(error.fault);
  };
  const [ours, ofOtherFlows]: [SurveyedFile[], string[]] = [[], []];
  for (const file of files) {
    await surveyedFromKnown(file, file.catalogue ?? catalogue).then((result) => {
      if (result) ours.push(result);
      else ofOtherFlows.push(file.name);
    }, noteFault);
  }
  const filesOf = gathered(ours, catalogue);
  for (const [layout, itsFiles] of filesOf) {
    // A file may use, for one kind of record, the built-in id of a kind that no file has.
    const [clash] = faultsOfIds(layout.flow.layouts, layout.correction);
    if (!clash) continue;
    faults.push(...itsFiles.map(({ name }) => faultAt(name, null, `${clash.message}, or add a file that has both`)));
    filesOf.delete(layout);
  }
  const editions = asEditions([...filesOf.keys()]);
  const underResult = catalogue.withEditions(editions);
  for (const file of [...filesOf.values()].flat()) await readBack(file, underResult).catch(noteFault);
  return { editions, faults, ofOtherFlows };
}
