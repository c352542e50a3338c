import type { JSX } from 'preact';
import { ApiError, send } from './api.js';
import { Form, textOf } from './parts/actions.js';
import { Title } from './parts/title.js';
import { signIn } from './stored-key.js';

async function checkedKey(fields: FormData): Promise<string> {
  const key = textOf(fields, 'key') ?? '';
  // A header cannot carry other characters, and the browser's own complaint would not say why.
  if (!/^[!-~]+$/.test(key)) throw new Error('That key is not valid.');
  await send('GET', '/v1/whoami', { key }).catch((error) => {
    const isRefused = error instanceof ApiError && error.problem.status === 401;
    throw isRefused ? new Error(`That key is not valid. ${error.message}`) : error;
  });
  return key;
}

export function SignIn({ reason }: { reason?: string }): JSX.Element {
  return (
    <main class="sign-in">
      <Title text="SVAA reports" view="Sign in" />
      {reason && (
        <p class="notice" role="alert">
          {reason}
        </p>
      )}
      <p>Sign in with the key that the operator gave you. It is kept until you close this tab.</p>
      <Form name="Sign in" verb="Sign in" isReadOnly work={checkedKey} onDone={signIn}>
        <label class="wide">
          Key
          <input name="key" type="password" required autocomplete="off" />
        </label>
      </Form>
    </main>
  );
}
