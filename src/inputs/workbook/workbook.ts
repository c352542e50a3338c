// The streaming libraries that were considered do not say whether a formula was calculated, or give numbers only as
// binary fractions, or unpack without a limit. So the few parts of the format that a table needs are read here.

import type { WarningCode } from '../../resources/faults.js';
import { listed, quoted } from '../../support/wording.js';
import { asUnreadable, firstBytes, type Member, Unreadable } from '../packed/member.js';
import { readBook, type Sheet } from './book.js';
import { sheetAsCsv } from './sheet.js';

export type Warn = (code: WarningCode, message: string) => void;

const namesOf = (sheets: readonly Sheet[]): string => listed(sheets.slice(0, 10).map(({ name }) => quoted(name)));

/** Gives the one visible sheet of a workbook that has data. */
export async function* workbookAsCsv(members: readonly Member[], mainPart: Member, warn: Warn): AsyncGenerator<Buffer> {
  try {
    const book = await readBook(members, mainPart);
    const [visible, hidden]: [Sheet[], Sheet[]] = [[], []];
    for (const sheet of book.sheets) {
      if ((await firstBytes(sheetAsCsv(book, sheet), 1)).length > 0) (sheet.isHidden ? hidden : visible).push(sheet);
    }
    const [sheet, another] = visible;
    if (another)
      throw new Unreadable(
        `the workbook has ${visible.length} sheets with data, ${namesOf(visible)}; keep one, or save it as CSV`,
      );
    if (!sheet && hidden.length > 0)
      throw new Unreadable(
        `the workbook has data only in the hidden ${namesOf(hidden)}; unhide the sheet that is to be read`,
      );
    if (!sheet) return;
    for (const { name } of hidden)
      warn('ignored-sheet', `the hidden sheet ${quoted(name)} is not read; ${quoted(sheet.name)} is`);
    yield* sheetAsCsv(book, sheet, (range) =>
      warn('merged-cells', `the cells ${quoted(range)} are merged, and all but the first are read as empty`),
    );
  } catch (error) {
    throw asUnreadable(error, 'workbook');
  }
}
