const RUNS_AS_FORMULA = /^'*[=+\-@]/;
const READS_AS_NUMBER = /^(0\d+|\d+E\d+)$/i;

/** A value for a CSV file, quoted if it needs to be. */
export const csvCell = (text: string): string => (/[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);

/** An apostrophe goes before text that a spreadsheet would run, or would turn into a number as it does `007` and `1E1`. */
export function guarded(text: string): string {
  return RUNS_AS_FORMULA.test(text) || READS_AS_NUMBER.test(text) ? `'${text}` : text;
}

/** The inverse of `guarded`. */
export function unguarded(text: string): string {
  return text.startsWith("'") && guarded(text.slice(1)) === text ? text.slice(1) : text;
}

export const csvLine = (cells: readonly string[]): string => `${cells.map(csvCell).join(',')}\r\n`;

export const snakeCase = (name: string): string => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
