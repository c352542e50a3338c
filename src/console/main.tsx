import { type JSX, render } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { Identity } from '../resources/access.js';
import type { KeyKind } from '../resources/callers.js';
import { call, SIGNED_OUT, signOut, storedKey } from './api.js';
import { useRoute } from './hooks.js';
import { Audit } from './operator/audit.js';
import { Keys } from './operator/keys.js';
import { RunPage } from './operator/run.js';
import { Runs } from './operator/runs.js';
import { Unacknowledged } from './operator/unacknowledged.js';
import { Upload } from './operator/upload.js';
import { Tabs } from './parts/controls.js';
import { SignIn } from './sign-in.js';
import { Deliveries } from './supplier/deliveries.js';
import { Delivery } from './supplier/delivery.js';

const PAGES: Record<KeyKind, Record<string, string>> = {
  admin: { runs: 'Runs', upload: 'Upload', unacknowledged: 'Unacknowledged', keys: 'Keys', audit: 'Audit' },
  submitter: { runs: 'Runs', upload: 'Upload' },
  recipient: { runs: 'Runs' },
};

function Page({ identity, page, rest }: { identity: Identity; page: string; rest: string[] }): JSX.Element {
  const [number, tab] = rest;
  const runNumber = Number(number);
  if (identity.recipient)
    return runNumber ? (
      <Delivery key={runNumber} runNumber={runNumber} tab={tab} role={identity.recipient.role} />
    ) : (
      <Deliveries />
    );
  if (page === 'upload') return <Upload />;
  if (page === 'unacknowledged') return <Unacknowledged />;
  if (page === 'keys') return <Keys />;
  if (page === 'audit') return <Audit />;
  return runNumber ? (
    <RunPage key={runNumber} runNumber={runNumber} tab={tab} isAdmin={identity.kind === 'admin'} />
  ) : (
    <Runs />
  );
}

function SignedIn({ identity }: { identity: Identity }): JSX.Element {
  const [wanted = '', ...rest] = useRoute();
  const pages = PAGES[identity.kind];
  const page = Object.hasOwn(pages, wanted) ? wanted : 'runs';
  const main = useRef<HTMLElement>(null);
  // A new page takes the focus, as it would after an ordinary link.
  useEffect(() => main.current?.focus({ preventScroll: true }), [page, rest[0]]);
  return (
    <>
      <header>
        <strong>SVAA reports</strong>
        <Tabs label="Main" base="#" tabs={pages} current={page} />
        <span class="quiet">{identity.name}</span>
        <button type="button" onClick={signOut}>
          Sign out
        </button>
      </header>
      <main ref={main} tabIndex={-1}>
        <Page identity={identity} page={page} rest={rest} />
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
