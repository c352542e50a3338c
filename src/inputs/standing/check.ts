import {
  rowKey,
  STANDING_KINDS,
  type StandingData,
  type StandingKind,
  type StandingRows,
} from '../../domain/standing-data.js';
import type { Checked } from '../../resources/faults.js';
import { Findings, wholeFile } from '../findings.js';
import type { Source } from '../source.js';
import { checkConsistency } from './consistency.js';
import { readGroupExport, readParticipants, readRegister } from './elexon.js';
import { type StandingFile, standingFileOf, tableFileName } from './file-names.js';
import { STANDING_SHAPES } from './shapes.js';
import {
  dataOf,
  readTable,
  type StandingTables,
  soundRows,
  storedTables,
  type Table,
  tablesFrom,
  UNREADABLE,
} from './tables.js';

export type StandingMode = 'replace' | 'merge';

const EXPORT_FOR: Partial<Record<StandingKind, readonly StandingFile[]>> = {
  'gsp-groups': ['groups'],
  suppliers: ['participants', 'roles'],
  distributors: ['participants', 'roles'],
  'bm-units': ['register'],
};

function sortFiles(sources: readonly Source[], findings: Findings): Map<StandingFile, Source> {
  const files = new Map<StandingFile, Source>();
  const conflict = (source: Source, other: Source): void =>
    findings.fault(wholeFile(source.name), 'conflicting-files', `${other.name} gives the same table; keep one of them`);
  for (const source of sources) {
    const file = standingFileOf(source.name);
    const earlier = file && files.get(file);
    if (earlier) conflict(source, earlier);
    else if (file) files.set(file, source);
    else {
      const message = `this is not the name of a table; use ${STANDING_KINDS.map(tableFileName).join(', ')} or the name of an Elexon export`;
      findings.fault(wholeFile(source.name), 'unexpected-file', message);
    }
  }
  for (const kind of STANDING_KINDS) {
    const table = files.get(kind);
    const replacement = EXPORT_FOR[kind]?.map((file) => files.get(file)).find(Boolean);
    if (table && replacement) conflict(table, replacement);
  }
  return files;
}

function readExports(files: Map<StandingFile, Source>, findings: Findings): Partial<StandingTables> {
  const [groups, register, participants, roles] = [
    files.get('groups'),
    files.get('register'),
    files.get('participants'),
    files.get('roles'),
  ];
  const alone = participants && roles ? undefined : (participants ?? roles);
  if (alone) {
    const missing = participants ? 'Market_Participant_Role_<n>.csv' : 'Market_Participant_<n>.csv';
    findings.fault(wholeFile(missing), 'missing-file', `the file is missing; ${alone.name} can only be read with it`);
  }
  return {
    ...(alone && { suppliers: UNREADABLE, distributors: UNREADABLE }),
    ...(participants && roles && readParticipants(participants, roles, findings)),
    ...(groups && { 'gsp-groups': readGroupExport(groups, findings) }),
    ...(register && { 'bm-units': readRegister(register, findings) }),
  };
}

/** The tables that the files give, told apart by their names. */
export function readStandingFiles(sources: readonly Source[], findings: Findings): Partial<StandingTables> {
  const files = sortFiles(sources, findings);
  const tables = readExports(files, findings);
  const read = <Kind extends StandingKind>(kind: Kind, into: { [Each in Kind]?: Table<StandingRows[Each]> }): void => {
    const source = files.get(kind);
    if (source) into[kind] = readTable(source, STANDING_SHAPES[kind], findings);
  };
  for (const kind of STANDING_KINDS) read(kind, tables);
  return tables;
}

/** The tables as they would stand after a change, with a fault for whatever would be inconsistent. */
export function applyChange(
  stored: StandingData,
  sent: Partial<StandingTables>,
  mode: StandingMode,
  findings: Findings,
): StandingTables {
  const before = storedTables(stored);
  const after = tablesFrom(<Kind extends StandingKind>(kind: Kind) => {
    const old: Table<StandingRows[Kind]> = before[kind];
    const table: Table<StandingRows[Kind]> | undefined = sent[kind];
    if (!table || mode === 'replace') return table ?? old;
    const changed = new Set(soundRows(table).map(({ row }) => rowKey(row)));
    return { ...table, rows: [...old.rows.filter(({ row }) => !changed.has(rowKey(row))), ...table.rows] };
  });
  checkConsistency(after, findings);
  return after;
}

export interface StandingChange {
  readonly data: StandingData;
  /** The tables that were sent. */
  readonly kinds: readonly StandingKind[];
}

export function checkStandingChange(
  stored: StandingData,
  sources: readonly Source[],
  mode: StandingMode,
): Checked<StandingChange> {
  const findings = new Findings();
  const sent = readStandingFiles(sources, findings);
  const data = dataOf(applyChange(stored, sent, mode, findings));
  return findings.conclude({ data, kinds: STANDING_KINDS.filter((kind) => sent[kind]) });
}
