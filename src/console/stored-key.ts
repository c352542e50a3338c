// The key is kept for this tab alone, and is gone when the tab closes.
import { useLayoutEffect, useState } from 'preact/hooks';

const KEY_ITEM = 'svaa-key';

interface Session {
  readonly key: string | null;
  /** Why there is no key, unless the user signed out. */
  readonly reason?: string;
}

let onChange: ((session: Session) => void) | undefined;

export const storedKey = (): string | null => sessionStorage.getItem(KEY_ITEM);

export function signIn(key: string): void {
  sessionStorage.setItem(KEY_ITEM, key);
  onChange?.({ key });
}

export function signOut(reason?: string): void {
  sessionStorage.removeItem(KEY_ITEM);
  onChange?.({ key: null, reason });
}

/** Only the top of the console calls this. */
export function useSession(): Session {
  const [session, setSession] = useState<Session>({ key: storedKey() });
  useLayoutEffect(() => {
    onChange = setSession;
  }, []);
  return session;
}
