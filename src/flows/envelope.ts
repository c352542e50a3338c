import { compact } from '../domain/calendar.js';

export { checksumOf } from '../domain/checksum.js';

export const TEST_FLAGS = ['OPER', 'TR01', 'TR02', 'TR03', 'TR04', 'TR05', 'TR06', 'TE01', 'TE02', 'TE03'] as const;

/** `pool` is ZHD with a checksum. `zhv` is the Data Transfer Network's user file format. */
export type Envelope = 'pool' | 'zhv';

export const ENVELOPE_IDS = ['ZHD', 'ZHV', 'ZPT'];

export const SVAA_ROLE = 'G';

export interface FlowHeader {
  readonly fileId: string;
  readonly flow: string;
  readonly version: string;
  readonly sender: { readonly role: string; readonly id: string };
  readonly recipient: { readonly role: string; readonly id: string };
  /** UTC, as `2025-02-06T09:30:00Z`. */
  readonly created: string;
  /** The sending application, the receiving application and the broadcast flag. Empty in the files that we write. */
  readonly routing: readonly string[];
  readonly testFlag: string;
}

function shortFields({ flow, version, sender, recipient, created }: FlowHeader): string[] {
  return [flow + version, sender.role, sender.id, recipient.role, recipient.id, compact(created)];
}

export function headerRecord(header: FlowHeader, envelope: Envelope): string {
  const fields = [header.fileId, ...shortFields(header), ...header.routing, header.testFlag].join('|');
  return envelope === 'pool' ? `ZHD|${fields}` : `ZHV|${fields}|`;
}

/** Some senders take their checksum over this, and add the other fields afterwards. */
export const shortHeaderRecord = (header: FlowHeader): string => ['ZHD', ...shortFields(header)].join('|');

export function poolTrailer(bodyRecords: number, checksum: number): string {
  return `ZPT|${bodyRecords + 2}|${checksum >>> 0}`;
}

export function zhvTrailer(header: FlowHeader, bodyRecords: number, flowCount = '1'): string {
  return `ZPT|${header.fileId}|${bodyRecords}||${flowCount}|${compact(header.created)}|`;
}
