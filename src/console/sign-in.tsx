import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Identity } from '../resources/access.js';
import { ApiError, call, storeKey } from './api.js';
import { useAction } from './hooks.js';
import { Form } from './parts/controls.js';
import { Failure } from './parts/states.js';
import { Title } from './parts/title.js';

const REFUSED = new ApiError({ detail: 'That key is not valid. It may have been revoked.' });

export function SignIn({ onSignedIn }: { onSignedIn(identity: Identity): void }): JSX.Element {
  const [key, setKey] = useState('');
  const action = useAction();
  async function signIn(): Promise<void> {
    if (!/^[!-~]+$/.test(key.trim())) throw REFUSED;
    storeKey(key.trim());
    onSignedIn(await call<Identity>('GET', '/v1/whoami'));
  }
  return (
    <main class="narrow">
      <Title text="SVAA reports" view="Sign in" />
      <p>Sign in with the key that the operator gave you. It is kept until you close this tab.</p>
      <Form action={action} submit="Sign in" onSubmit={signIn}>
        <label class="wide">
          Key
          <input
            type="password"
            required
            autocomplete="off"
            value={key}
            onInput={(event) => setKey(event.currentTarget.value)}
          />
        </label>
      </Form>
      <Failure
        error={action.error instanceof ApiError && action.error.problem.status === 401 ? REFUSED : action.error}
      />
    </main>
  );
}
