import { buffer } from 'node:stream/consumers';
import { fromBufferPromise } from 'yauzl';
import { ZipFile } from 'yazl';

export function zipOf(files) {
  const zip = new ZipFile();
  for (const [name, content] of Object.entries(files)) zip.addBuffer(Buffer.from(content), name);
  zip.end();
  return buffer(zip.outputStream);
}

export async function unzipped(bytes) {
  const zip = await fromBufferPromise(Buffer.from(bytes));
  const files = {};
  for await (const entry of zip.eachEntry())
    files[entry.fileName] = String(await buffer(await zip.openReadStreamPromise(entry)));
  return files;
}

/** As Excel keeps it: text in a shared table, and numbers as binary fractions written to 17 digits. */
export function workbookOf(...tables) {
  const strings = [];
  const cell = (text, row, column) => {
    const at = `r="${String.fromCharCode(65 + column)}${row + 1}"`;
    return /^-?[\d.]+$/.test(text)
      ? `<c ${at}><v>${Number(text).toPrecision(17)}</v></c>`
      : `<c ${at} t="s"><v>${strings.push(text) - 1}</v></c>`;
  };
  const sheet = (csv) =>
    `<worksheet><sheetData>${csv
      .trim()
      .split(/\r?\n/)
      .map(
        (line, row) =>
          `<row r="${row + 1}">${line
            .split(',')
            .map((text, column) => cell(text, row, column))
            .join('')}</row>`,
      )
      .join('')}</sheetData></worksheet>`;
  const each = (make) => tables.map((_, i) => make(i + 1)).join('');
  return zipOf({
    ...Object.fromEntries(tables.map((csv, i) => [`xl/worksheets/sheet${i + 1}.xml`, sheet(csv)])),
    '[Content_Types].xml': '<Types/>',
    'xl/workbook.xml': `<workbook xmlns:r="r"><sheets>${each((n) => `<sheet name="Sheet${n}" sheetId="${n}" r:id="rId${n}"/>`)}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${each((n) => `<Relationship Id="rId${n}" Target="worksheets/sheet${n}.xml"/>`)}</Relationships>`,
    'xl/sharedStrings.xml': `<sst>${strings.map((text) => `<si><t>${text}</t></si>`).join('')}</sst>`,
  });
}

/** A workbook of one sheet, from the XML of its cells. `book` goes inside the workbook's own element. */
export function workbookWith(rows, { book = '', afterRows = '', formats = [], strings = [] } = {}) {
  const styles = formats.map((format, i) => `<xf numFmtId="${typeof format === 'number' ? format : 164 + i}"/>`);
  const codes = formats.map((format, i) => `<numFmt numFmtId="${164 + i}" formatCode='${format}'/>`);
  const sheetData = rows.map((cells) => `<row>${cells}</row>`).join('');
  return zipOf({
    'xl/workbook.xml': `<workbook><sheets><sheet name="Data" r:id="rId1"/></sheets>${book}</workbook>`,
    'xl/_rels/workbook.xml.rels':
      '<Relationships><Relationship Id="rId1" Target="/xl/My%20sheet.xml"/></Relationships>',
    'xl/My sheet.xml': `<worksheet><sheetData>${sheetData}</sheetData>${afterRows}</worksheet>`,
    'xl/styles.xml': `<styleSheet>${codes.join('')}<cellXfs><xf numFmtId="0"/>${styles.join('')}</cellXfs></styleSheet>`,
    'xl/sharedStrings.xml': `<sst>${strings.map((xml) => `<si>${xml}</si>`).join('')}</sst>`,
  });
}
