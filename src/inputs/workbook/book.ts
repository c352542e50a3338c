import { type Member, Unreadable } from '../packed/member.js';
import { partAt, relationshipsOf } from './parts.js';
import { isTrue, readWholeXml } from './xml.js';

export interface Sheet {
  readonly name: string;
  readonly isHidden: boolean;
  readonly part: Member;
}

/** A workbook's sheets, and what the cells of any of them refer to. */
export interface Book {
  readonly sheets: readonly Sheet[];
  readonly strings: readonly string[];
  /** For each style, whether it shows a number as a date. */
  readonly isDateStyle: readonly boolean[];
  readonly countsDaysFrom1904: boolean;
  /** It asks to be calculated when it is opened, as those from libraries that cannot calculate do. */
  readonly awaitsCalculation: boolean;
  /** It was saved in the middle of a calculation, so any result may be out of date. */
  readonly isHalfCalculated: boolean;
}

/** The ranges of the built-in number formats that show a date or a time, the East Asian ones included. */
const DATE_FORMAT_IDS = [
  [14, 22],
  [27, 36],
  [45, 47],
  [50, 58],
] as const;
/** Quoted text, colours and conditions, and escaped or padding characters. */
const LITERALS_OF_A_FORMAT = /"[^"]*"|\[[^\]]*\]|[\\_*]./g;

/** XML cannot hold every character, so a workbook writes some as `_x000D_`. */
export const unescaped = (text: string): string =>
  text.replace(/_x([0-9A-Fa-f]{4})_/g, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));

/** Gathers the text of a string, which may be in several pieces, and leaves out its phonetic guide. */
export class RichText {
  #text = '';
  #isPhonetic = false;

  open(name: string): void {
    if (name === 'rPh') this.#isPhonetic = true;
  }

  close(name: string, text: string): void {
    if (name === 'rPh') this.#isPhonetic = false;
    else if (name === 't' && !this.#isPhonetic) this.#text += text;
  }

  take(): string {
    const text = this.#text;
    this.#text = '';
    return unescaped(text);
  }
}

async function readStrings(part: Member | undefined): Promise<string[]> {
  const [strings, richText]: [string[], RichText] = [[], new RichText()];
  await readWholeXml(part, {
    open: (name) => richText.open(name),
    close: (name, text) => (name === 'si' ? strings.push(richText.take()) : richText.close(name, text)),
  });
  return strings;
}

async function readDateStyles(part: Member | undefined): Promise<boolean[]> {
  const isDateFormat = new Map<string | undefined, boolean>();
  const isDateStyle: boolean[] = [];
  let isInCellStyles = false;
  await readWholeXml(part, {
    open(name, { numFmtId, formatCode = '' }) {
      if (name === 'numFmt') isDateFormat.set(numFmtId, /[dy]/i.test(formatCode.replace(LITERALS_OF_A_FORMAT, '')));
      isInCellStyles ||= name === 'cellXfs';
      if (name !== 'xf' || !isInCellStyles) return;
      const id = Number(numFmtId);
      isDateStyle.push(isDateFormat.get(numFmtId) ?? DATE_FORMAT_IDS.some(([from, to]) => from <= id && id <= to));
    },
    close(name) {
      isInCellStyles &&= name !== 'cellXfs';
    },
  });
  return isDateStyle;
}

export async function readBook(members: readonly Member[], mainPart: Member): Promise<Book> {
  const relationships = await relationshipsOf(members, mainPart.name);
  const sheets: Sheet[] = [];
  const settings = { countsDaysFrom1904: false, awaitsCalculation: false, isHalfCalculated: false };
  await readWholeXml(mainPart, {
    open(name, attributes) {
      if (name === 'workbookPr') settings.countsDaysFrom1904 ||= isTrue(attributes.date1904);
      else if (name === 'calcPr') {
        settings.awaitsCalculation = isTrue(attributes.fullCalcOnLoad);
        settings.isHalfCalculated = !isTrue(attributes.calcCompleted ?? 'true');
      } else if (name === 'sheet') {
        const id = Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1];
        const part = relationships.find((each) => each.id === id)?.part;
        // A sheet of old macros is listed without a part.
        if (!part && id) throw new Error('one of its sheets is missing');
        if (part) sheets.push({ name: attributes.name ?? '', isHidden: /hidden/i.test(attributes.state ?? ''), part });
      }
    },
  });
  if (sheets.length === 0)
    throw new Unreadable('the file is a document with no sheets; save the table as CSV', 'not-text');
  const partOf = (kind: string): Member | undefined =>
    relationships.find((each) => each.kind === kind)?.part ?? partAt(members, `xl/${kind}.xml`);
  const [strings, isDateStyle] = [await readStrings(partOf('sharedStrings')), await readDateStyles(partOf('styles'))];
  return { sheets, strings, isDateStyle, ...settings };
}
