export const withCommas = (count: number): string => String(count).replace(/\B(?=(\d{3})+$)/g, ',');

export const counted = (count: number, noun: string, plural = `${noun}s`): string =>
  `${withCommas(count)} ${count === 1 ? noun : plural}`;

export function listed(items: readonly string[], conjunction = 'and'): string {
  return items.length < 2 ? items.join('') : `${items.slice(0, -1).join(', ')} ${conjunction} ${items.at(-1)}`;
}

/** `[1, 2, 3, 7]` is `periods 1 to 3 and 7`. */
export function namePeriods(periods: Iterable<number>): string {
  const ascending = [...new Set(periods)].sort((a, b) => a - b);
  const spans: number[][] = [];
  for (const period of ascending) {
    const span = spans.at(-1);
    if (span?.at(-1) === period - 1) span.push(period);
    else spans.push([period]);
  }
  const parts = spans.flatMap((span) => (span.length > 2 ? `${span[0]} to ${span.at(-1)}` : span.map(String)));
  return `${ascending.length === 1 ? 'period' : 'periods'} ${listed(parts)}`;
}

const LONGEST_QUOTATION = 60;

/** Someone's text, fit for a message: short, on one line, and with nothing that a terminal would act on. */
export function quoted(text: string): string {
  const shown = text.length > LONGEST_QUOTATION ? `${text.slice(0, LONGEST_QUOTATION)}...` : text;
  return `"${shown.replace(/\p{C}/gu, (character) => `\\u{${character.codePointAt(0)?.toString(16)}}`)}"`;
}

export function messageOf(error: unknown): string {
  if (error instanceof AggregateError && !error.message) return messageOf(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}

export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}
