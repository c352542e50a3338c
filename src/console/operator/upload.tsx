import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { partFileName, RUN_PARTS } from '../../domain/run.js';
import { standingFileOf } from '../../inputs/standing/file-names.js';
import type { Finding } from '../../resources/faults.js';
import type { Run } from '../../resources/runs.js';
import type { StandingOutcome } from '../../resources/standing-data.js';
import { listed } from '../../support/wording.js';
import { call } from '../api.js';
import { useAction } from '../hooks.js';
import { Form, Select } from '../parts/controls.js';
import { Failure, Findings } from '../parts/states.js';

const HOLD_OPTIONS = [
  ['true', 'Hold it for release'],
  ['warnings', 'Hold it only if there are warnings'],
  ['false', 'Publish it at once'],
] as const;

const partOf = (file: File): string | undefined =>
  RUN_PARTS.find((part) => partFileName(part) === file.name.toLowerCase());

function formOf(files: readonly File[]): FormData {
  const form = new FormData();
  for (const file of files) form.append(partOf(file) ?? 'file', file);
  return form;
}

export function Upload(): JSX.Element {
  const [files, setFiles] = useState<File[]>([]);
  const [hold, setHold] = useState('true');
  const [standingWarnings, setStandingWarnings] = useState<readonly Finding[]>();
  const [runNumber, setRunNumber] = useState<number>();
  const action = useAction();
  const [parts, standing] = [files.filter(partOf), files.filter((file) => standingFileOf(file.name))];
  const ignored = files.filter((file) => !parts.includes(file) && !standing.includes(file)).map((file) => file.name);

  async function send(): Promise<void> {
    setStandingWarnings(undefined);
    setRunNumber(undefined);
    const merged =
      standing.length > 0 ? await call<StandingOutcome>('POST', '/v1/standing-data', formOf(standing)) : undefined;
    setStandingWarnings(merged?.warnings);
    if (merged && parts.length === 0) return;
    const run = await call<Run>('POST', `/v1/runs?hold=${hold}`, formOf(parts));
    // The standing data's warnings are not kept with the run, so this page stays for them to be read.
    if (merged?.warnings.length) setRunNumber(run.runNumber);
    else location.assign(`#/runs/${run.runNumber}`);
  }

  return (
    <>
      <h1>Upload a bundle</h1>
      <p>Choose run.json, the run's tables and any standing data, all together. Standing data is merged first.</p>
      <Form action={action} submit="Upload" onSubmit={send}>
        <label>
          Files
          <input type="file" multiple required onChange={(event) => setFiles([...(event.currentTarget.files ?? [])])} />
        </label>
        <Select label="When its files are made" value={hold} options={HOLD_OPTIONS} onChange={setHold} />
      </Form>
      {ignored.length > 0 && (
        <p class="notice">Not read, because of the name: {listed(ignored)}. Save a workbook as CSV.</p>
      )}
      {standingWarnings && (
        <p class={action.error ? 'notice' : 'notice good'}>
          The standing data was merged{action.error ? ', but the run was not accepted.' : '.'}{' '}
          {runNumber && <a href={`#/runs/${runNumber}`}>Run {runNumber} was accepted.</a>}
        </p>
      )}
      <Failure error={action.error} />
      {standingWarnings?.[0] && <Findings label="Warnings" findings={standingWarnings} />}
    </>
  );
}
