import type { JSX } from 'preact';
import { allows } from '../../domain/run-states.js';
import type { Run } from '../../resources/runs.js';
import type { Screening } from '../../resources/screening.js';
import type { Deletion } from '../../resources/standing-data.js';
import { call, send } from '../api.js';
import { queryClient, useResource } from '../data.js';
import { textOf } from '../parts/actions.js';
import { Confirm, ReasonField } from '../parts/confirm.js';
import { Loaded } from '../parts/loaded.js';
import { ReissueFields, reissueRequest } from './reissue.js';
import { DeletedRows } from './standing-changes.js';
import { useStorage } from './storage.js';
import { MainFindings } from './verdict.js';

const DeletionPreview = ({ path }: { path: string }): JSX.Element => (
  <Loaded from={useResource<Deletion>(`${path}/deletion`)}>{(deletion) => <DeletedRows {...deletion} />}</Loaded>
);

const StoredFindings = ({ path }: { path: string }): JSX.Element => (
  <Loaded from={useResource<Screening>(`${path}/screening`)}>{(screening) => <MainFindings {...screening} />}</Loaded>
);

/** Offers only what the run's state allows. */
export function RunActions({ run }: { run: Run }): JSX.Element {
  const { runNumber, state, verdict, archivedAt, archive } = run;
  const path = `/v1/runs/${runNumber}`;
  const hasArchive = useStorage().data?.archive.isConfigured;
  const mayMove = Boolean(hasArchive) && allows(state, 'purge') && !archive?.moving;
  // The reply is shown at once, so that the page sees even a reissue that is over before the next refresh.
  const post = async (action: string, body?: object): Promise<unknown> =>
    queryClient.setQueryData([path], await call<Run>('POST', `${path}/${action}`, body));
  const asking = (verb: string, isOffered: boolean) => ({
    verb,
    isOffered,
    question: `${verb} run ${runNumber}?`,
    work(fields: FormData): Promise<unknown> {
      const reason = textOf(fields, 'reason');
      return post(verb.toLowerCase(), reason ? { reason } : undefined);
    },
  });
  return (
    <div class="actions">
      <Confirm {...asking('Release', allows(state, 'release'))}>
        <p>Its files go to every recipient at once.</p>
        {verdict === 'suspect' && <StoredFindings path={path} />}
        <ReasonField isRequired={verdict === 'suspect'} />
      </Confirm>
      <Confirm {...asking('Retry', allows(state, 'retry'))}>Its files are made again from the stored data.</Confirm>
      <Confirm
        {...asking('Reissue', allows(state, 'reissue'))}
        work={async (fields) => post('reissue', await reissueRequest(runNumber, fields))}
      >
        <ReissueFields />
      </Confirm>
      <Confirm {...asking('Archive', mayMove && !archivedAt)}>
        Its volumes and files move to the archive. Everything can still be read.
      </Confirm>
      <Confirm {...asking('Restore', mayMove && Boolean(archivedAt))}>
        Its volumes and files come back into the database.
      </Confirm>
      <Confirm {...asking('Withdraw', allows(state, 'withdraw'))} isFinal>
        <p>Recipients are told, with your reason, and can no longer download its files.</p>
        <ReasonField isRequired />
      </Confirm>
      <Confirm
        {...asking('Delete', allows(state, 'delete'))}
        isFinal
        work={() => send('DELETE', path)}
        onDone={() => location.assign('#/runs')}
      >
        <p>Its data and files are removed, and its number can be used again.</p>
        <DeletionPreview path={path} />
      </Confirm>
    </div>
  );
}
