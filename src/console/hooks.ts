import { useEffect, useState } from 'preact/hooks';
import { call } from './api.js';

export interface Resource<Value> {
  readonly value: Value | undefined;
  readonly error: unknown;
  reload(): void;
}

/** Loads a path, and again after `refreshMs` of what was loaded. What was loaded for another path is never shown. */
export function useResource<Value>(path: string, refreshMs?: (value: Value | undefined) => number): Resource<Value> {
  const [loaded, setLoaded] = useState<{ path: string; value?: Value; error?: unknown }>();
  const [reloads, setReloads] = useState(0);
  const reload = (): void => setReloads((count) => count + 1);
  useEffect(() => {
    let isCurrent = true;
    let timer: number | undefined;
    const show = (value: Value | undefined, error?: unknown): void => {
      if (!isCurrent) return;
      setLoaded({ path, value, error });
      if (refreshMs) timer = window.setTimeout(reload, refreshMs(value));
    };
    call<Value>('GET', path).then(show, (error) => show(undefined, error));
    return () => {
      isCurrent = false;
      clearTimeout(timer);
    };
  }, [path, reloads]);
  const current = loaded?.path === path ? loaded : undefined;
  return { value: current?.value, error: current?.error, reload };
}

export interface Action {
  readonly isBusy: boolean;
  readonly error: unknown;
  run(work: () => Promise<unknown>): void;
}

export function useAction(): Action {
  const [state, setState] = useState<{ isBusy: boolean; error?: unknown }>({ isBusy: false });
  return {
    isBusy: state.isBusy,
    error: state.error,
    run(work) {
      if (state.isBusy) return;
      setState({ isBusy: true });
      work().then(
        () => setState({ isBusy: false }),
        (error) => setState({ isBusy: false, error }),
      );
    },
  };
}

/** The parts of the address after `#/`. */
export function useRoute(): string[] {
  const [hash, setHash] = useState(location.hash);
  useEffect(() => {
    const follow = (): void => setHash(location.hash);
    addEventListener('hashchange', follow);
    return () => removeEventListener('hashchange', follow);
  }, []);
  return hash.split('/').slice(1);
}
