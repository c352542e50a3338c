export const withCommas = (count: number | bigint): string => count.toLocaleString('en-GB');

export const counted = (count: number, noun: string, plural = `${noun}s`): string =>
  `${withCommas(count)} ${count === 1 ? noun : plural}`;

export function listed(items: readonly string[], word: 'and' | 'or' = 'and'): string {
  return new Intl.ListFormat('en-GB', { type: word === 'and' ? 'conjunction' : 'disjunction' }).format(items);
}

const LONGEST_QUOTATION = 60;

/** Someone's text, fit for a message: short, on one line, and with nothing that a terminal would act on. */
export function quoted(text: string): string {
  const shown = text.length > LONGEST_QUOTATION ? `${text.slice(0, LONGEST_QUOTATION)}...` : text;
  return `"${shown.replace(/\p{C}/gu, (character) => `\\u{${character.codePointAt(0)?.toString(16)}}`)}"`;
}

/** A name that someone gave a file, fit for a message. */
export const printable = (name: string): string => name.replace(/\p{C}/gu, '').slice(0, 100);
