import { cpSync, createWriteStream, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { pipeline } from 'node:stream/promises';
import { ZipFile } from 'yazl';
import { seededRandom } from '../harness/random.js';
import { ADMIN_KEY, svaa } from '../harness/svaa-process.js';
import { type Setup, timeToEnd } from './headline.js';
import { report, seconds } from './measures.js';
import { BenchService, runJsonOf } from './service.js';

function withVolumes(bundle: string, folder: string, change: (lines: string[]) => string): string {
  cpSync(bundle, folder, { recursive: true });
  const file = path.join(folder, 'volumes.csv');
  writeFileSync(file, change(readFileSync(file, 'utf8').trimEnd().split('\n')), { flush: true });
  return folder;
}

function shuffled(bundle: string, folder: string): string {
  const random = seededRandom(1);
  return withVolumes(bundle, folder, (lines) => {
    for (let i = lines.length - 1; i > 1; i--) {
      const j = 1 + random(i);
      [lines[i], lines[j]] = [lines[j] ?? '', lines[i] ?? ''];
    }
    return `${lines.join('\n')}\n`;
  });
}

/** With a byte-order mark, CRLF and every field quoted. */
function asSpreadsheetSaves(bundle: string, folder: string): string {
  return withVolumes(
    bundle,
    folder,
    (lines) => `\ufeff${lines.map((line) => `"${line.replaceAll(',', '","')}"\r\n`).join('')}`,
  );
}

async function zipped(bundle: string, file: string): Promise<string> {
  const zip = new ZipFile();
  for (const name of readdirSync(bundle)) zip.addFile(path.join(bundle, name), name);
  zip.end();
  await pipeline(zip.outputStream, createWriteStream(file));
  return file;
}

/** The same run in other forms, each sent by `svaa submit` in turn with the plain one. */
export async function inputForms({ bundle, scratch }: Setup): Promise<void> {
  const copy = (name: string): string => path.join(scratch, name);
  const forms: Record<string, (plain: string) => string | Promise<string>> = {
    'As a zip': (plain) => zipped(plain, copy('bundle.zip')),
    'The same rows shuffled': (plain) => shuffled(plain, copy('shuffled')),
    'As a spreadsheet saves them': (plain) => asSpreadsheetSaves(plain, copy('spreadsheet')),
  };
  cpSync(bundle, copy('plain'), { recursive: true });
  await BenchService.use(bundle, async (service) => {
    let runNumber = 0;
    const submit = async (form: (plain: string) => string | Promise<string>): Promise<number> => {
      writeFileSync(copy('plain/run.json'), JSON.stringify({ ...runJsonOf(bundle), runNumber: ++runNumber }));
      const location = await form(copy('plain'));
      return timeToEnd(() => svaa(['submit', location], { SVAA_URL: service.api.url, SVAA_KEY: ADMIN_KEY }));
    };
    await submit((plain) => plain);
    for (const [name, form] of Object.entries(forms)) {
      const [plain, varied] = [await submit((each) => each), await submit(form)];
      report(`${name}, over the plain time`, `${(varied / plain).toFixed(2)}   (${seconds(varied)})`);
    }
  });
}
