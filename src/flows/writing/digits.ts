// Text of up to four characters as one big-endian word, with zeros after it.

export const wordOf = (text: string): number => Buffer.from(text.padEnd(4, '\0'), 'latin1').readInt32BE();

const digitAt = (n: number, unit: number): number => 48 + (Math.floor(n / unit) % 10);

/** 0000 to 9999. */
export const FOUR_DIGITS = Int32Array.from(
  { length: 10_000 },
  (_, n) => (digitAt(n, 1000) << 24) | (digitAt(n, 100) << 16) | (digitAt(n, 10) << 8) | digitAt(n, 1),
);
export const TENS = Int32Array.of(1, 10, 100, 1000, 10_000);

/** The start of each period's record, up to 16 bytes, as four words apiece. */
export interface Prefixes {
  readonly words: Int32Array;
  readonly lengths: Uint8Array;
}

export function prefixesOf(texts: readonly string[]): Prefixes {
  const bytes = Buffer.from(texts.map((text) => text.padEnd(16, '\0')).join(''), 'latin1');
  return {
    words: Int32Array.from({ length: texts.length * 4 }, (_, i) => bytes.readInt32BE(i * 4)),
    lengths: Uint8Array.from(texts, (text) => text.length),
  };
}
