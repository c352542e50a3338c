import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { partOf } from '../../inputs/bundle/names.js';
import type { DryRun, Run } from '../../resources/runs.js';
import type { StandingOutcome } from '../../resources/standing-data.js';
import { listed } from '../../support/wording.js';
import { runAddress } from '../address.js';
import { jsonOf, sendUpload, withQuery } from '../api.js';
import { Form } from '../parts/actions.js';
import { Select } from '../parts/controls.js';
import { Diagnostics } from '../parts/diagnostics.js';
import { RunLink } from '../parts/run-link.js';
import { Title } from '../parts/title.js';
import { bundleIn, type ChosenBundle, droppedFiles, formOf, requireUnchanged, withPath } from './chosen-files.js';
import { FileInput } from './file-input.js';
import { StandingChanges } from './standing-changes.js';
import { MainFindings } from './verdict.js';

const DRY_RUN = 'dry-run';
/** All but the dry run are values of `hold`. */
const CHOICES = [
  ['suspect', 'Hold it if it is suspect'],
  ['warnings', 'Hold it if it is suspect or has warnings'],
  ['true', 'Hold it in any case'],
  ['false', 'Publish it, unless the service holds it'],
  [DRY_RUN, 'Only check it, and store nothing'],
] as const;

type Uploaded = { run: Run; isNew: boolean } | { dryRun: DryRun } | { merged: StandingOutcome };

const isOneZip = (files: readonly File[]): boolean => files.length === 1 && /\.zip$/i.test(files[0]?.name ?? '');

/** Loose files go as they are. The service sorts them just as `svaa submit` does, and so knows a run sent by either. */
function runForm({ files, folders }: ChosenBundle): FormData {
  if (isOneZip(files)) return formOf('bundle', files);
  const form = formOf('file', files);
  for (const name of folders) form.append('unread', new Blob([]), name);
  return form;
}

const IF_CANCELLED = {
  run: 'The upload was cancelled, but the run may or may not have been stored. Look in Runs, or send the same files again: a run is never stored twice.',
  standingData: 'The upload was cancelled, but its rows may or may not have been merged. Look in Standing data.',
  dryRun: 'The check was cancelled. Nothing was stored.',
};

async function upload(bundle: ChosenBundle, choice: string, signal: AbortSignal): Promise<Uploaded> {
  const { files } = bundle;
  const post = (path: string, body: FormData, ifCancelled: string) =>
    sendUpload('POST', path, { body, signal, ifCancelled });
  if (files.length === 0) throw new Error('Choose the files of a bundle, its folder or its zip.');
  await requireUnchanged(files);
  if (!isOneZip(files) && !files.some(({ name }) => partOf(name))) {
    if (choice === DRY_RUN) throw new Error('Only a run can be checked, and these files have no run.json.');
    return {
      merged: await jsonOf(await post('/v1/standing-data', formOf('standing', files), IF_CANCELLED.standingData)),
    };
  }
  if (choice === DRY_RUN)
    return { dryRun: await jsonOf(await post('/v1/runs?dryRun=true', runForm(bundle), IF_CANCELLED.dryRun)) };
  const reply = await post(withQuery('/v1/runs', { hold: choice }), runForm(bundle), IF_CANCELLED.run);
  return { run: await jsonOf(reply), isNew: reply.status === 202 };
}

function DryRunOutcome({ runNumber, verdict, findings, findingCount, warnings }: DryRun): JSX.Element {
  return (
    <>
      <p class={`notice ${verdict}`} role="status">
        Run {runNumber} would be accepted, as {verdict}. Nothing was stored.
      </p>
      {findings.length > 0 && <MainFindings findings={findings} findingCount={findingCount} />}
      <Diagnostics label="Warnings" diagnostics={warnings} />
    </>
  );
}

function outcome(uploaded: Uploaded): JSX.Element {
  if ('merged' in uploaded) return <StandingChanges {...uploaded.merged} />;
  if ('dryRun' in uploaded) return <DryRunOutcome {...uploaded.dryRun} />;
  return (
    <p class="notice good" role="status">
      <RunLink run={uploaded.run} />{' '}
      {uploaded.isNew ? 'is stored.' : `was stored already, and is ${uploaded.run.state}.`}
    </p>
  );
}

function openIfNew(uploaded: Uploaded): void {
  if ('run' in uploaded && uploaded.isNew) location.assign(runAddress(uploaded.run.runNumber));
}

export function Upload(): JSX.Element {
  const [bundle, setBundle] = useState<ChosenBundle>({ files: [], folders: [] });
  const [choice, setChoice] = useState('suspect');
  const choose = (files: readonly File[]): void => setBundle(bundleIn(files.map(withPath)));
  async function drop(event: DragEvent): Promise<void> {
    event.preventDefault();
    // The last choice goes first, so that a folder that cannot be read never leaves it to be sent instead.
    choose([]);
    if (event.dataTransfer) setBundle(bundleIn(await droppedFiles(event.dataTransfer)));
  }
  return (
    // biome-ignore lint/a11y/noStaticElementInteractions: the file inputs do the same by keyboard
    <div onDragOver={(event) => event.preventDefault()} onDrop={drop}>
      <Title text="Upload a bundle" />
      <div class="drop">
        <p>Drop run.json, the run's tables and any standing data here: as files, as a folder or as one zip.</p>
        <FileInput label="Choose files" onChosen={choose} />
        <FileInput label="Choose a folder" isFolder onChosen={choose} />
        <p role="status">{listed(bundle.files.map(({ name }) => name))}</p>
      </div>
      {/* The key keeps one choice's outcome from being read as the next one's. */}
      <Form
        key={bundle}
        name="Upload"
        verb={choice === DRY_RUN ? 'Check' : 'Upload'}
        isCancellable
        work={(_fields, signal) => upload(bundle, choice, signal)}
        outcome={outcome}
        onDone={openIfNew}
      >
        <Select label="What to do with the run" value={choice} options={CHOICES} onChange={setChoice} />
      </Form>
    </div>
  );
}
