/** The XOR of a record's big-endian 32-bit words. A file's checksum is the XOR of its records'. */
export function checksumOf(record: string): number {
  let checksum = 0;
  for (let i = 0; i < record.length; i++) checksum ^= record.charCodeAt(i) << (24 - 8 * (i & 3));
  return checksum;
}
