import type { JSX } from 'preact';
import { DAY_MS } from '../../domain/calendar.js';
import type { ApiKey } from '../../resources/access.js';
import { EXPIRY_NOTICE_DAYS } from '../../resources/callers.js';
import { when } from '../format.js';
import { useIdentity } from '../identity.js';

const stopsSoon = (stopsAt: string | null): boolean =>
  stopsAt !== null && Date.parse(stopsAt) - Date.now() < EXPIRY_NOTICE_DAYS * DAY_MS;

/** A key that has been rotated needs nothing of anyone: its successor carries the expiry. */
export const expiresSoon = (key: ApiKey): boolean =>
  key.status === 'working' && !key.replacedBy && stopsSoon(key.expiresAt);

export function OwnKeyNotice(): JSX.Element | null {
  const { stopsAt, expiresAt } = useIdentity();
  if (!stopsSoon(stopsAt)) return null;
  const advice = stopsAt === expiresAt ? 'Ask an admin for a new one.' : 'It has been replaced: use the new one.';
  return (
    <p class="notice">
      Your key stops working on {when(stopsAt)}. {advice}
    </p>
  );
}
