// The hot paths handle text four characters at a time, as one big-endian word with zeros after a shorter text.

export const wordOf = (text: string): number => Buffer.from(text.padEnd(4, '\0'), 'latin1').readInt32BE();

const digitAt = (n: number, unit: number): number => 48 + (Math.floor(n / unit) % 10);

/** The words for 0000 to 9999. */
export const FOUR_DIGITS = Int32Array.from(
  { length: 10_000 },
  (_, n) => (digitAt(n, 1000) << 24) | (digitAt(n, 100) << 16) | (digitAt(n, 10) << 8) | digitAt(n, 1),
);
export const TENS = Int32Array.of(1, 10, 100, 1000, 10_000, 100_000, 1_000_000);

/** One text for each period, each padded with zeros to `wordsEach` words. */
export interface PackedTexts {
  readonly words: Int32Array;
  readonly wordsEach: number;
  readonly lengths: Int32Array;
}

export function packTexts(texts: readonly string[]): PackedTexts {
  const lengths = Int32Array.from(texts, (text) => text.length);
  const wordsEach = Math.ceil(Math.max(...lengths) / 4);
  const bytes = Buffer.from(texts.map((text) => text.padEnd(4 * wordsEach, '\0')).join(''), 'latin1');
  const words = Int32Array.from({ length: texts.length * wordsEach }, (_, i) => bytes.readInt32BE(i * 4));
  return { words, wordsEach, lengths };
}
