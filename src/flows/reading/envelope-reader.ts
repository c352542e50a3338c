import { expanded } from '../../domain/calendar.js';
import { formatBytes } from '../../support/bytes.js';
import { checksumOf, type Envelope, type FlowHeader, shortHeaderRecord, zhvTrailer } from '../envelope.js';
import { isDateTime } from './formats.js';
import { LONGEST_RECORD } from './lines.js';
import { HEADER_LINE, type RawRecord, type Report } from './record.js';

const matching =
  (pattern: RegExp) =>
  (text: string): boolean =>
    pattern.test(text);
const BYTE_ORDER_MARK = /^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)/;
const PARTY = [matching(/^[A-Z0-9]$/), 'one capital letter or digit'] as const;
const PARTY_ID = [matching(/^[A-Z0-9]{4}$/), 'four capital letters or digits'] as const;
const ROUTING = [matching(/^[ -~]{0,10}$/), 'text of up to 10 characters'] as const;
const HEADER_FIELDS = [
  ['fileId', matching(/^\w{0,10}$/), 'up to 10 letters or digits'],
  ['flow', matching(/^[A-Z]\d{7}$/), 'a flow and its version, as D0397001'],
  ['senderRole', ...PARTY],
  ['senderId', ...PARTY_ID],
  ['recipientRole', ...PARTY],
  ['recipientId', ...PARTY_ID],
  ['created', isDateTime, 'a time, as YYYYMMDDHHMMSS'],
  ['sendingApplication', ...ROUTING],
  ['receivingApplication', ...ROUTING],
  ['broadcast', ...ROUTING],
  ['testFlag', matching(/^(OPER|T[RE]\d\d)?$/), 'OPER, or a test flag such as TR01'],
] as const;

const SHORT_HEADER_FIELDS = 6;
const ZIP_SIGNATURE = 'PK\x03\x04';
const GZIP_SIGNATURE = '\x1f\x8b';

function parseHeader(record: RawRecord, report: Report): FlowHeader | undefined {
  const given = record.text.split('|').slice(1);
  // The Pool's own flows have no file id, routing or test flag.
  const values = record.id === 'ZHD' && given.length === SHORT_HEADER_FIELDS ? ['', ...given, '', '', '', ''] : given;
  if (values.length !== HEADER_FIELDS.length) {
    report(record, `the header has ${values.length} fields, but should have ${HEADER_FIELDS.length}`);
    return undefined;
  }
  for (const [index, [name, isRight, description]] of HEADER_FIELDS.entries()) {
    if (!isRight(values[index] ?? '')) report(record, `it should be ${description}`, name, values[index]);
  }
  const at = (index: number): string => values[index] ?? '';
  return {
    fileId: at(0),
    flow: at(1).slice(0, 5),
    version: at(1).slice(5),
    sender: { role: at(2), id: at(3) },
    recipient: { role: at(4), id: at(5) },
    created: expanded(at(6)),
    routing: values.slice(7, 10),
    testFlag: at(10),
  };
}

/** Takes a file's lines, checks its header and trailer in either envelope, and gives back the records between them. */
export class EnvelopeReader {
  header: FlowHeader | undefined;
  envelope: Envelope = 'pool';
  /** The count of records so far, with the header and trailer. */
  records = 0;
  /** It becomes true at a fault after which the lines mean nothing. */
  abandoned = false;
  /** The instances of its flow that a user file says it holds. */
  flowCount = '1';
  #headerText = '';
  #bodyChecksum = 0;
  #closed = false;

  constructor(private readonly report: Report) {}

  take(line: string): RawRecord | undefined {
    if (this.abandoned || (this.#closed && line === '')) return undefined;
    if (this.records === 0 && (line.startsWith(ZIP_SIGNATURE) || line.startsWith(GZIP_SIGNATURE))) {
      this.records++;
      const kind = line.startsWith(ZIP_SIGNATURE) ? 'a zip archive' : 'compressed with gzip';
      return this.#abandon(HEADER_LINE, `the file is ${kind}; unpack it, and give the flow files that it holds`);
    }
    const bar = line.indexOf('|');
    const id = line.slice(0, bar < 0 ? 20 : Math.min(bar, 20));
    const at = { line: ++this.records, id };
    if (line.length > LONGEST_RECORD)
      return this.#abandon(at, `the line is past the limit of ${formatBytes(LONGEST_RECORD)}`);
    if (this.#closed) return this.#abandon(at, 'nothing may follow the trailer');
    if (this.records === 1 && id === 'ZHV') this.envelope = 'zhv';
    const barred = this.envelope === 'zhv' && line.endsWith('|');
    if (this.envelope === 'zhv' && !barred) this.report(at, 'in a user file, every record ends with |');
    const record = { line: at.line, id, text: barred ? line.slice(0, -1) : line };
    if (!this.header) return this.#open(record);
    if (id === 'ZPT') return this.#close(this.header, record);
    this.#bodyChecksum ^= checksumOf(record.text);
    return record;
  }

  /** Counts records of the body that were read another way. */
  countSkipped(records: number, checksum: number): void {
    this.records += records;
    this.#bodyChecksum ^= checksum;
  }

  end(): void {
    if (this.abandoned || this.#closed) return;
    this.report(
      null,
      this.records === 0 ? 'the file is empty' : 'the file has no ZPT trailer; it may have been cut short',
    );
    this.abandoned = true;
  }

  #abandon(at: Pick<RawRecord, 'line' | 'id'>, message: string): undefined {
    this.report(at, message);
    this.abandoned = true;
  }

  #open(record: RawRecord): undefined {
    if (BYTE_ORDER_MARK.test(record.id)) {
      return this.#abandon(
        HEADER_LINE,
        'the file starts with a byte-order mark, so an editor has saved it; a flow file is ASCII',
      );
    }
    if (record.id !== 'ZHD' && record.id !== 'ZHV')
      return this.#abandon(record, 'a flow file starts with a ZHD or ZHV record');
    this.header = parseHeader(record, this.report);
    this.#headerText = record.text;
    this.abandoned = !this.header;
  }

  #close(header: FlowHeader, trailer: RawRecord): undefined {
    this.#closed = true;
    const values = trailer.text.split('|').slice(1);
    const expect = (index: number, field: string, right: readonly string[], message: string): void => {
      if (!right.includes(values[index] ?? '')) this.report(trailer, `${message} ${right[0]}`, field, values[index]);
    };
    const fieldCount = this.envelope === 'pool' ? 2 : 5;
    if (values.length !== fieldCount)
      this.report(trailer, `the trailer has ${values.length} fields, but should have ${fieldCount}`);
    else if (this.envelope === 'pool') {
      const checksums = [this.#headerText, shortHeaderRecord(header)].map((text) =>
        String((checksumOf(text) ^ this.#bodyChecksum) >>> 0),
      );
      expect(0, 'records', [String(this.records)], 'the number of records is');
      expect(1, 'checksum', checksums, 'the file has been altered: its records give');
    } else {
      const right = zhvTrailer(header, this.records - 2)
        .split('|')
        .slice(1);
      expect(0, 'fileId', right.slice(0, 1), "the header's is");
      expect(1, 'records', right.slice(1, 2), 'the number of body records is');
      if (!/^\d*$/.test(values[2] ?? ''))
        this.report(trailer, 'it should be empty, or a number', 'checksum', values[2]);
      this.flowCount = values[3] ?? '';
      if (!/^\d+$/.test(this.flowCount)) this.report(trailer, 'it should be a number', 'flows', this.flowCount);
      if (!isDateTime(values[4] ?? ''))
        this.report(trailer, 'it should be a time, as YYYYMMDDHHMMSS', 'completed', values[4]);
    }
  }
}
