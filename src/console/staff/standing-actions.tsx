import { useQuery } from '@tanstack/preact-query';
import type { JSX } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import type { StandingKind } from '../../domain/standing-data.js';
import { type StandingFile, standingFileOf } from '../../inputs/standing/file-names.js';
import type { StandingOutcome } from '../../resources/standing-data.js';
import { csvLine } from '../../support/csv-text.js';
import { listed } from '../../support/wording.js';
import { jsonOf, send, sendUpload } from '../api.js';
import { fieldTitle } from '../format.js';
import { textOf } from '../parts/actions.js';
import { Confirm } from '../parts/confirm.js';
import { DATE_INPUT } from '../parts/controls.js';
import { Loaded } from '../parts/loaded.js';
import { formOf, requireUnchanged } from './chosen-files.js';
import { FileInput } from './file-input.js';
import { StandingChanges } from './standing-changes.js';
import { TABLE_TITLES } from './standing-tables.js';

/** Elexon's exports that give each table. */
const EXPORTS: Record<StandingKind, readonly StandingFile[]> = {
  suppliers: ['participants', 'roles'],
  distributors: ['participants', 'roles'],
  'bm-units': ['register'],
  cccs: [],
  'gsp-groups': ['groups'],
};

const outcome = (changes: StandingOutcome): JSX.Element => <StandingChanges {...changes} />;

async function sendBody(
  method: string,
  path: string,
  body: FormData | Blob,
  signal: AbortSignal,
): Promise<StandingOutcome> {
  const ifCancelled = 'The upload was cancelled, but the table may or may not have been changed.';
  return jsonOf(await sendUpload(method, path, { body, signal, ifCancelled }));
}

/** The service tells a file's form by its name. One file with a name of its own is taken for this table. */
async function sendFiles(
  method: string,
  kind: StandingKind,
  files: readonly File[],
  signal: AbortSignal,
): Promise<StandingOutcome> {
  const [first] = files;
  if (!first) throw new Error('Choose a file.');
  await requireUnchanged(files);
  for (const { name } of files) {
    const given = standingFileOf(name);
    if (given && given !== kind && !EXPORTS[kind].includes(given))
      throw new Error(`${name} is not a file of ${TABLE_TITLES[kind]}. Load it on the tab of its own table.`);
  }
  if (files.length > 1 || standingFileOf(first.name))
    return sendBody(method, '/v1/standing-data', formOf('standing', files), signal);
  const type = /\.json(\.gz)?$/i.test(first.name) ? 'application/json' : 'text/csv';
  return sendBody(method, `/v1/standing-data/${kind}`, new Blob([first], { type }), signal);
}

function sendRow(kind: StandingKind, fields: FormData, signal: AbortSignal): Promise<StandingOutcome> {
  const names = [...fields.keys()];
  const lines = [names, names.map((name) => textOf(fields, name) ?? '')].map(csvLine);
  return sendBody('POST', `/v1/standing-data/${kind}`, new Blob(lines, { type: 'text/csv' }), signal);
}

/** Unlike the JSON, the CSV names the columns even of an empty table. */
async function columnsOf(kind: StandingKind): Promise<string[]> {
  const { content } = await send('GET', `/v1/standing-data/${kind}`, { accept: 'text/csv' });
  const [headings = ''] = (await content.text()).split('\r\n');
  return headings.split(',');
}

function RowFields({ kind }: { kind: StandingKind }): JSX.Element {
  return (
    <Loaded from={useQuery({ queryKey: ['columns', kind], queryFn: () => columnsOf(kind) })}>
      {(names) =>
        names.map((name, index) => (
          <label key={name}>
            {fieldTitle(name)}
            <input
              name={name}
              required={index === 0}
              {...(name.startsWith('effective') ? DATE_INPUT : ({ type: 'text' } as const))}
            />
          </label>
        ))
      }
    </Loaded>
  );
}

function FilesField({ onChosen }: { onChosen(files: readonly File[]): void }): JSX.Element {
  const [names, setNames] = useState('');
  useLayoutEffect(() => onChosen([]), []);
  function choose(files: readonly File[]): void {
    setNames(listed(files.map(({ name }) => name)));
    onChosen(files);
  }
  return (
    <>
      <FileInput label="Choose files" onChosen={choose} />
      <p role="status">{names}</p>
    </>
  );
}

export function StandingActions({ kind }: { kind: StandingKind }): JSX.Element {
  const [files, setFiles] = useState<readonly File[]>([]);
  const title = TABLE_TITLES[kind];
  const merging = <p>A row with the same id and first date is changed. All other rows stay.</p>;
  return (
    <div class="actions">
      <Confirm
        verb="Add a row"
        question={`Add a row to ${title}?`}
        isCancellable
        work={(fields, signal) => sendRow(kind, fields, signal)}
        outcome={outcome}
      >
        {merging}
        <RowFields kind={kind} />
      </Confirm>
      <Confirm
        verb="Merge a file"
        question={`Merge a file into ${title}?`}
        isCancellable
        work={(_fields, signal) => sendFiles('POST', kind, files, signal)}
        outcome={outcome}
      >
        {merging}
        <FilesField onChosen={setFiles} />
      </Confirm>
      <Confirm
        verb="Replace"
        question={`Replace the table of ${title}?`}
        isFinal
        isCancellable
        work={(_fields, signal) => sendFiles('PUT', kind, files, signal)}
        outcome={outcome}
      >
        <p>Every row, of every date, gives way to those of the file. Runs that are already stored do not change.</p>
        {EXPORTS[kind].includes('participants') && (
          <p>Elexon's two files of participants replace both suppliers and distributors.</p>
        )}
        <FilesField onChosen={setFiles} />
      </Confirm>
    </div>
  );
}
