import {
  changesBetween,
  columnsOf,
  rowKey,
  STANDING_KINDS,
  type StandingData,
  type StandingKind,
  type StandingRows,
  type TableChange,
  withBuiltInGroups,
} from '../../domain/standing-data.js';
import { type Diagnostics, reportRivalFile, wholeFile } from '../diagnostics.js';
import type { Source } from '../source.js';
import { checkConsistency } from './consistency.js';
import { readGroupExport, readParticipants, readRegister } from './elexon.js';
import { type StandingFile, standingFileOf, tableFileName } from './file-names.js';
import { type IsdFile, isdFileOf, readIsdParticipants, readIsdUnits } from './isd.js';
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

type Given = StandingFile | IsdFile;

/** For each table, the sets of files that can give it. */
const GIVEN_BY: Record<StandingKind, readonly (readonly Given[])[]> = {
  'gsp-groups': [['gsp-groups'], ['groups'], ['isd-18']],
  suppliers: [['suppliers'], ['participants', 'roles'], ['isd-1', 'isd-45']],
  distributors: [['distributors'], ['participants', 'roles'], ['isd-1', 'isd-45']],
  'bm-units': [['bm-units'], ['register'], ['isd-61']],
  cccs: [['cccs']],
};

const PAIRED_EXPORTS = [
  {
    files: ['participants', 'roles'],
    names: ['Market_Participant_<n>.csv', 'Market_Participant_Role_<n>.csv'],
    read: readParticipants,
  },
  { files: ['isd-1', 'isd-45'], names: ['ISD entity 1', 'ISD entity 45'], read: readIsdParticipants },
] as const;

function sortFiles(sources: readonly Source[], diagnostics: Diagnostics): Map<Given, Source> {
  const files = new Map<Given, Source>();
  for (const source of sources) {
    const file = isdFileOf(source) ?? standingFileOf(source.name);
    const earlier = file && files.get(file);
    if (earlier) reportRivalFile(source.name, earlier.name, diagnostics);
    else if (file) files.set(file, source);
    else {
      const message = `this is not the name of a table; use ${STANDING_KINDS.map(tableFileName).join(', ')} or the name of an Elexon export`;
      diagnostics.fault(wholeFile(source.name), 'unexpected-file', message);
    }
  }
  const rivals = STANDING_KINDS.map((kind) =>
    GIVEN_BY[kind].flatMap((set) => set.map((file) => files.get(file)).find(Boolean) ?? []),
  );
  // A pair of exports gives two tables, so the map keeps a file from being blamed twice.
  for (const [one, other] of new Map(rivals.map(([first, second]) => [first, second])))
    if (one && other) reportRivalFile(one.name, other.name, diagnostics);
  return files;
}

function readExports(files: Map<Given, Source>, diagnostics: Diagnostics): Partial<StandingTables> {
  const tables: Partial<StandingTables> = {};
  const whole = <Row>(table: Table<Row>): Table<Row> => ({ ...table, isExport: true });
  for (const { files: pair, names, read } of PAIRED_EXPORTS) {
    const [first, second] = pair.map((file) => files.get(file));
    const given = first ?? second;
    if (!given) continue;
    const both = first && second && read(first, second, diagnostics);
    if (!both)
      diagnostics.fault(
        wholeFile(names[first ? 1 : 0]),
        'missing-file',
        `the file is missing; ${given.name} can only be read with it`,
      );
    tables.suppliers = whole(both?.suppliers ?? UNREADABLE);
    tables.distributors = whole(both?.distributors ?? UNREADABLE);
  }
  const [groups, register, isdUnits] = [
    files.get('groups') ?? files.get('isd-18'),
    files.get('register'),
    files.get('isd-61'),
  ];
  if (groups) tables['gsp-groups'] = whole(readGroupExport(groups, diagnostics));
  if (register) tables['bm-units'] = whole(readRegister(register, diagnostics));
  if (isdUnits) tables['bm-units'] = whole(readIsdUnits(isdUnits, diagnostics));
  return tables;
}

/** The tables that the files give, told apart by their names, or for Industry Standing Data by their first lines. */
export function readStandingFiles(sources: readonly Source[], diagnostics: Diagnostics): Partial<StandingTables> {
  const files = sortFiles(sources, diagnostics);
  const tables = readExports(files, diagnostics);
  const read = <Kind extends StandingKind>(kind: Kind, into: { [Each in Kind]?: Table<StandingRows[Each]> }): void => {
    const source = files.get(kind);
    if (source) into[kind] = readTable(source, STANDING_SHAPES[kind], diagnostics);
  };
  for (const kind of STANDING_KINDS) read(kind, tables);
  return tables;
}

/** The tables as they would stand after a change, with a fault for whatever would be inconsistent. */
function applyChange(
  stored: StandingData,
  sent: Partial<StandingTables>,
  mode: StandingMode,
  diagnostics: Diagnostics,
): StandingTables {
  const before = storedTables(stored);
  const after = tablesFrom(<Kind extends StandingKind>(kind: Kind) => {
    const old: Table<StandingRows[Kind]> = before[kind];
    const table: Table<StandingRows[Kind]> | undefined = sent[kind];
    if (!table || mode === 'replace') return table ?? old;
    const changed = new Set(soundRows(table).map(({ row }) => rowKey(row)));
    return { ...table, rows: [...old.rows.filter(({ row }) => !changed.has(rowKey(row))), ...table.rows] };
  });
  checkConsistency(after, diagnostics);
  return after;
}

/** The rows that must change in each table that was sent. */
export function changesFrom(
  stored: StandingData,
  sent: Partial<StandingTables>,
  mode: StandingMode,
  diagnostics: Diagnostics,
): TableChange[] {
  const data = dataOf(applyChange(stored, sent, mode, diagnostics));
  const changes = changesBetween(stored, { ...data, 'gsp-groups': withBuiltInGroups(data['gsp-groups']) });
  const sentData = dataOf(tablesFrom((kind) => sent[kind] ?? UNREADABLE));
  return changes
    .filter(({ kind }) => sent[kind])
    .map((change) => ({ ...change, sent: columnsOf(sentData, change.kind) }));
}
