// The GSP Group takes as Elexon sends them: the flow CDCA-I029, whose file type is C0291.

import { checksumOf } from '../../domain/checksum.js';
import type { FaultCode } from '../../resources/faults.js';
import { quoted, withCommas } from '../../support/wording.js';
import { CsvRecords, isBlank } from '../csv/records.js';
import { Diagnostics } from '../diagnostics.js';
import { asText } from '../encoding.js';
import type { RawRow } from '../exports.js';
import { headOf, type Source } from '../source.js';

const FILE_TYPE = 'C0291002';

/** The fields of each record, under the headings that the same items have in Elexon's open data. */
const GROUP_FIELDS = [
  'GSP Group Id',
  'Settlement Date',
  'Settlement Run Type',
  'CDCA Run Number',
  'Date of Aggregation',
];
const PERIOD_FIELDS = ['Settlement Period', 'Estimate Indicator', 'Import/Export Indicator', 'GSP Group Take Volume'];

export function isTakeFlow(source: Source): boolean {
  const text = asText(source, new Diagnostics());
  return text !== undefined && headOf(text, 9).toString('latin1') === 'AAA|C0291';
}

const named = (names: readonly string[], values: readonly string[]): [string, string][] =>
  names.map((name, i) => [name, values[i] ?? '']);

/** Gives each period as a row. It returns false, with a fault, unless the whole file is as its trailer says. */
export function readTakeFlow(source: Source, diagnostics: Diagnostics, onRow: (row: RawRow) => void): boolean {
  const records = new CsvRecords(asText(source, diagnostics)?.chunks() ?? [], '|');
  const refuse = (line: number | null, code: FaultCode, message: string): false => {
    diagnostics.fault({ file: source.name, line, column: null }, code, `${message}; get the file from Elexon again`);
    return false;
  };
  let [count, checksum, hasEnded] = [0, 0, false];
  let group: [string, string][] | undefined;
  for (let record = records.next(); record; record = records.next()) {
    if (isBlank(record)) continue;
    const { line, cells, fault } = record;
    // Every record ends with a bar, which leaves an empty last cell.
    const [type = '', ...fields] = cells.at(-1) === '' ? cells.slice(0, -1) : cells;
    count++;
    if (fault) return refuse(line, fault.code, 'the line is not a record of this flow');
    if (hasEnded) return refuse(line, 'malformed-row', 'a record follows the trailer ZZZ');
    if (count === 1) {
      if (fields[0] !== FILE_TYPE)
        return refuse(
          line,
          'invalid-value',
          `the file type is ${quoted(fields[0] ?? '')}, and only ${FILE_TYPE} is read`,
        );
    } else if (type === 'AGV' && fields.length === GROUP_FIELDS.length) group = named(GROUP_FIELDS, fields);
    else if (type === 'AGP' && fields.length === PERIOD_FIELDS.length && group)
      onRow({ file: source.name, line, faulty: [], row: new Map([...group, ...named(PERIOD_FIELDS, fields)]) });
    else if (type === 'ZZZ' && fields.length === 2) {
      const [statedCount = '', statedChecksum = ''] = fields;
      if (Number(statedCount) !== count)
        return refuse(
          line,
          'row-count-mismatch',
          `the trailer counts ${quoted(statedCount)} records, but there are ${withCommas(count)}`,
        );
      if (Number(statedChecksum) !== checksum >>> 0)
        return refuse(
          line,
          'checksum-mismatch',
          `the trailer's checksum is ${quoted(statedChecksum)}, but the records give ${checksum >>> 0}`,
        );
      hasEnded = true;
    } else return refuse(line, 'malformed-row', `${quoted(cells.join('|'))} is not a record that can stand here`);
    checksum ^= checksumOf(cells.join('|'));
  }
  return hasEnded || refuse(null, 'row-count-mismatch', 'the file has no trailer ZZZ, so it is cut short');
}
