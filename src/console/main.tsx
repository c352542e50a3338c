import { QueryClientProvider } from '@tanstack/preact-query';
import { type JSX, render } from 'preact';
import { useLayoutEffect } from 'preact/hooks';
import type { Whoami } from '../resources/access.js';
import { queryClient, useResource } from './data.js';
import { IdentityContext } from './identity.js';
import { Layout, SignOutButton } from './layout.js';
import { Loaded } from './parts/loaded.js';
import { Title } from './parts/title.js';
import { SignIn } from './sign-in.js';
import { useSession } from './stored-key.js';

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
    <main class="sign-in">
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
