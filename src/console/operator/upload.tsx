import { downloadZip } from 'client-zip';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { standingFileOf } from '../../inputs/standing/file-names.js';
import type { Run } from '../../resources/runs.js';
import type { StandingOutcome } from '../../resources/standing-data.js';
import { listed } from '../../support/wording.js';
import { runAddress } from '../address.js';
import { ApiError, call } from '../api.js';
import { useAction } from '../hooks.js';
import { Form, Select } from '../parts/controls.js';
import { Failure } from '../parts/states.js';
import { Title } from '../parts/title.js';
import { StandingChanges } from './standing-data.js';

const HOLD_OPTIONS = [
  ['suspect', 'Hold it if it is suspect'],
  ['warnings', 'Hold it if it is suspect or has warnings'],
  ['true', 'Hold it in any case'],
  ['false', 'Publish it in any case'],
] as const;

/** Loose files go as one zip, so that the service tells them apart just as it does for the command line. */
async function bundleOf(files: readonly File[]): Promise<FormData> {
  const [only] = files;
  const form = new FormData();
  if (files.length === 1 && only && /\.zip$/i.test(only.name)) form.append('bundle', only);
  else form.append('bundle', await downloadZip(files).blob(), 'bundle.zip');
  return form;
}

export function Upload(): JSX.Element {
  const [files, setFiles] = useState<File[]>([]);
  const [hold, setHold] = useState('suspect');
  const [merged, setMerged] = useState<StandingOutcome>();
  const action = useAction();

  async function send(): Promise<void> {
    setMerged(undefined);
    if (files.length === 0) throw new ApiError({ detail: 'Choose the files of a bundle, or its zip.' });
    if (files.every((file) => standingFileOf(file.name))) {
      const form = new FormData();
      for (const file of files) form.append('standing', file);
      return setMerged(await call<StandingOutcome>('POST', '/v1/standing-data', form));
    }
    const run = await call<Run>('POST', `/v1/runs?hold=${hold}`, await bundleOf(files));
    location.assign(runAddress(run.runNumber));
  }

  function drop(event: DragEvent): void {
    event.preventDefault();
    setFiles([...(event.dataTransfer?.files ?? [])]);
  }

  return (
    // biome-ignore lint/a11y/noStaticElementInteractions: the file input does the same by keyboard
    <div onDragOver={(event) => event.preventDefault()} onDrop={drop}>
      <Title text="Upload a bundle" />
      <Form action={action} submit="Upload" onSubmit={send}>
        <div class="drop wide">
          <p>Drop run.json, the run's tables and any standing data here, as files or as one zip.</p>
          <input
            type="file"
            aria-label="Files"
            multiple
            onChange={(event) => setFiles([...(event.currentTarget.files ?? [])])}
          />
          <p role="status">{listed(files.map(({ name }) => name))}</p>
        </div>
        <Select label="When its files are made" value={hold} options={HOLD_OPTIONS} onChange={setHold} />
      </Form>
      <Failure error={action.error} />
      {merged && <StandingChanges {...merged} />}
    </div>
  );
}
