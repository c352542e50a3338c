import { QueryClientProvider } from '@tanstack/preact-query';
import { type JSX, render } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { Whoami } from '../resources/access.js';
import { useAddress } from './address.js';
import { queryClient, useResource } from './data.js';
import { IdentityContext, useIdentity, useMay, useOwnSuppliers } from './identity.js';
import { Audit } from './operator/audit.js';
import { Keys } from './operator/keys.js';
import { Overview } from './operator/overview.js';
import { Recipients } from './operator/recipients.js';
import { RunPage } from './operator/run.js';
import { Runs } from './operator/runs.js';
import { StandingDataPage } from './operator/standing-data.js';
import { ArchiveNotice } from './operator/storage.js';
import { Upload } from './operator/upload.js';
import { Tabs, tabIn } from './parts/controls.js';
import { OwnKeyNotice } from './parts/key-expiry.js';
import { LateOutcomes } from './parts/late-outcomes.js';
import { Loaded } from './parts/states.js';
import { Title } from './parts/title.js';
import { SignIn } from './sign-in.js';
import { signOut, useSession } from './stored-key.js';
import { Deliveries } from './supplier/deliveries.js';
import { Delivery } from './supplier/delivery.js';
import { Month } from './supplier/month.js';

/** The pages are named by the first part of the address. The first of them is the one that opens. */
type Pages = Record<string, readonly [title: string, page: JSX.Element]>;

function usePages([, subject, tab]: readonly string[]): Pages {
  const { kind } = useIdentity();
  const [maySubmit, mayInspect, isSupplier] = [useMay('submit'), useMay('inspect'), useOwnSuppliers().length > 0];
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
    runs: ['Runs', runNumber ? <RunPage key={runNumber} runNumber={runNumber} tab={tab} /> : <Runs />],
    ...(maySubmit && { upload: ['Upload', <Upload key="upload" />] }),
    ...(mayInspect && { unacknowledged: ['Recipients', <Recipients key="recipients" />] }),
    standing: ['Standing data', <StandingDataPage key={subject} tab={subject} />],
    ...(mayInspect && { keys: ['Keys', <Keys key="keys" />], audit: ['Audit', <Audit key="audit" />] }),
  };
}

const SignOutButton = (): JSX.Element => (
  <button type="button" onClick={() => signOut()}>
    Sign out
  </button>
);

function Layout(): JSX.Element {
  const { name, kind } = useIdentity();
  const isStaff = useMay('inspect');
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
        <LateOutcomes>{pages[current]?.[1]}</LateOutcomes>
      </main>
    </>
  );
}

/** A service that is away keeps the user signed in: only a refusal of the key signs anyone out. */
function SignedIn(): JSX.Element {
  const identity = useResource<Whoami>('/v1/whoami');
  // The next key must see nothing that this one loaded.
  useLayoutEffect(() => () => queryClient.clear(), []);
  return identity.data ? (
    <IdentityContext.Provider value={identity.data}>
      <Layout />
    </IdentityContext.Provider>
  ) : (
    <main class="narrow">
      <Title text="SVAA reports" view="Signing in" />
      <Loaded from={identity}>{() => null}</Loaded>
      <SignOutButton />
    </main>
  );
}

function Console(): JSX.Element {
  const { key, reason } = useSession();
  return (
    <QueryClientProvider client={queryClient}>{key ? <SignedIn /> : <SignIn reason={reason} />}</QueryClientProvider>
  );
}

render(<Console />, document.body);
