import type { JSX } from 'preact';
import type { Storage } from '../../resources/runs.js';
import { counted } from '../../support/wording.js';
import { type Resource, useResource } from '../data.js';
import { size } from '../format.js';

export const useStorage = (): Resource<Storage> => useResource<Storage>('/v1/storage', 30_000);

export function StorageSummary(): JSX.Element | null {
  const { data } = useStorage();
  if (!data) return null;
  const { database, archive } = data;
  return (
    <span class="quiet">
      {counted(database.runs, 'run')} in the database ({size(database.bytes)})
      {archive.isConfigured && `, ${counted(archive.runs, 'run')} in the archive (${size(archive.bytes)})`}
      {archive.lostRuns > 0 && `, ${counted(archive.lostRuns, 'run')} lost from it`}
    </span>
  );
}

export function ArchiveNotice(): JSX.Element | null {
  const archive = useStorage().data?.archive;
  if (!archive?.isAway) return null;
  return (
    <p class="notice bad">
      The archive is away, so archived runs cannot be read and none can be moved. All else goes on. {archive.error}
    </p>
  );
}
