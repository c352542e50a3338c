import { type JSX, render } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { Identity } from '../resources/access.js';
import { useAddress } from './address.js';
import { call, SIGNED_OUT, signOut, storedKey } from './api.js';
import { Audit } from './operator/audit.js';
import { Keys } from './operator/keys.js';
import { Overview } from './operator/overview.js';
import { Recipients } from './operator/recipients.js';
import { RunPage } from './operator/run.js';
import { Runs } from './operator/runs.js';
import { StandingDataPage } from './operator/standing-data.js';
import { Upload } from './operator/upload.js';
import { Tabs, tabIn } from './parts/controls.js';
import { Title } from './parts/title.js';
import { SignIn } from './sign-in.js';
import { Deliveries } from './supplier/deliveries.js';
import { Delivery } from './supplier/delivery.js';
import { Month } from './supplier/month.js';

/** By the first part of the address. The first is the one that opens. */
type Pages = Record<string, readonly [title: string, page: JSX.Element]>;

function pagesFor({ kind, recipient }: Identity, [, subject, tab]: readonly string[]): Pages {
  const runNumber = Number(subject);
  const isAdmin = kind === 'admin';
  if (kind === 'monitor')
    return { monitor: ['Monitor', <Title key="monitor" text="A monitor key reads /metrics, and has no pages here" />] };
  if (recipient) {
    const runs = runNumber ? (
      <Delivery key={runNumber} runNumber={runNumber} tab={tab} role={recipient.role} />
    ) : (
      <Deliveries />
    );
    return { ...(recipient.role === 'X' && { month: ['Month', <Month key="month" />] }), runs: ['Runs', runs] };
  }
  return {
    overview: ['Overview', <Overview key="overview" isAdmin={isAdmin} />],
    runs: [
      'Runs',
      runNumber ? (
        <RunPage key={runNumber} runNumber={runNumber} tab={tab} isAdmin={isAdmin} />
      ) : (
        <Runs isAdmin={isAdmin} />
      ),
    ],
    upload: ['Upload', <Upload key="upload" />],
    ...(isAdmin && {
      unacknowledged: ['Recipients', <Recipients key="recipients" />],
      standing: ['Standing data', <StandingDataPage key={subject} tab={subject} />],
      keys: ['Keys', <Keys key="keys" />],
      audit: ['Audit', <Audit key="audit" />],
    }),
  };
}

function SignedIn({ identity }: { identity: Identity }): JSX.Element {
  const { parts } = useAddress();
  const pages = pagesFor(identity, parts);
  const tabs = Object.fromEntries(Object.entries(pages).map(([name, [title]]) => [name, title]));
  const current = tabIn(tabs, parts[0]);
  const main = useRef<HTMLElement>(null);
  // A new page takes the focus, as it would after an ordinary link.
  useEffect(() => {
    main.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [current, parts[1]]);
  return (
    <>
      <header>
        <strong>SVAA reports</strong>
        <Tabs label="Main" base="#" tabs={tabs} current={current} />
        <span class="quiet">{identity.name}</span>
        <button type="button" onClick={signOut}>
          Sign out
        </button>
      </header>
      <main ref={main} tabIndex={-1}>
        {pages[current]?.[1]}
      </main>
    </>
  );
}

function Console(): JSX.Element {
  const [identity, setIdentity] = useState<Identity | null | undefined>(storedKey() ? undefined : null);
  useEffect(() => {
    addEventListener(SIGNED_OUT, () => setIdentity(null));
    if (storedKey()) call<Identity>('GET', '/v1/whoami').then(setIdentity, () => setIdentity(null));
  }, []);
  if (identity === undefined) return <p role="status">Loading…</p>;
  return identity ? <SignedIn identity={identity} /> : <SignIn onSignedIn={setIdentity} />;
}

render(<Console />, document.body);
