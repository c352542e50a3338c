import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { useAddress } from './address.js';
import { useIdentity, useIsStaff, useMay, useOwnSuppliers } from './identity.js';
import { OwnKeyNotice } from './parts/key-expiry.js';
import { LateOutcomes } from './parts/late-outcomes.js';
import { NotOffered, Tabs, tabIn } from './parts/tabs.js';
import { Title } from './parts/title.js';
import { Deliveries } from './recipient/deliveries.js';
import { Delivery } from './recipient/delivery.js';
import { Month } from './recipient/month.js';
import { Audit } from './staff/audit.js';
import { Keys } from './staff/keys.js';
import { Overview } from './staff/overview.js';
import { Recipients } from './staff/recipients.js';
import { RunDetail } from './staff/run.js';
import { Runs } from './staff/runs.js';
import { StandingDataPage } from './staff/standing-data.js';
import { ArchiveNotice } from './staff/storage.js';
import { Upload } from './staff/upload.js';
import { signOut } from './stored-key.js';

/** The pages are named by the first part of the address. The first of them is the one that opens. */
type Pages = Record<string, readonly [title: string, page: JSX.Element]>;

function usePages([, subject, tab]: readonly string[]): Pages {
  const { kind } = useIdentity();
  const [maySubmit, isStaff, isSupplier] = [useMay('submit'), useIsStaff(), useOwnSuppliers().length > 0];
  const runNumber = Number(subject);
  if (kind === 'monitor')
    return { monitor: ['Monitor', <Title key="monitor" text="A monitor key reads /metrics, and has no pages here" />] };
  if (kind === 'recipient')
    return {
      ...(isSupplier && { month: ['Month', <Month key="month" />] }),
      runs: ['Runs', runNumber ? <Delivery key={runNumber} runNumber={runNumber} tab={tab} /> : <Deliveries />],
    };
  return {
    overview: ['Overview', <Overview key="overview" />],
    runs: ['Runs', runNumber ? <RunDetail key={runNumber} runNumber={runNumber} tab={tab} /> : <Runs />],
    ...(maySubmit && { upload: ['Upload', <Upload key="upload" />] }),
    ...(isStaff && { unacknowledged: ['Recipients', <Recipients key="recipients" />] }),
    standing: ['Standing data', <StandingDataPage key={subject} tab={subject} />],
    ...(isStaff && { keys: ['Keys', <Keys key="keys" />], audit: ['Audit', <Audit key="audit" />] }),
  };
}

export const SignOutButton = (): JSX.Element => (
  <button type="button" onClick={() => signOut()}>
    Sign out
  </button>
);

export function Layout(): JSX.Element {
  const { name, kind } = useIdentity();
  const isStaff = useIsStaff();
  const { parts } = useAddress();
  const pages = usePages(parts);
  const tabs = Object.fromEntries(Object.entries(pages).map(([page, [title]]) => [page, title]));
  const current = tabIn(tabs, parts[0]);
  const main = useRef<HTMLElement>(null);
  // A new page takes the focus, as it would after an ordinary link.
  useLayoutEffect(() => {
    main.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [current, parts[1]]);
  return (
    <>
      <header>
        <strong>SVAA reports</strong>
        <Tabs label="Main" base="#" tabs={tabs} current={current} />
        <span class="quiet">{kind === 'recipient' ? name : `${name} (${kind})`}</span>
        <SignOutButton />
      </header>
      <main ref={main} tabIndex={-1}>
        <OwnKeyNotice />
        {isStaff && <ArchiveNotice />}
        <NotOffered tabs={tabs} wanted={parts[0]} />
        <LateOutcomes>{pages[current]?.[1]}</LateOutcomes>
      </main>
    </>
  );
}
