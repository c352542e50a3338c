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

export function allOf<Value>(resources: readonly Resource<Value>[]): Resource<Value[]> {
  const values = resources.flatMap(({ value }) => (value === undefined ? [] : [value]));
  return {
    value: values.length === resources.length ? values : undefined,
    error: resources.find(({ error }) => error)?.error,
    reload() {
      for (const resource of resources) resource.reload();
    },
  };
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

export function useIsDark(): boolean {
  const [scheme] = useState(() => matchMedia('(prefers-color-scheme: dark)'));
  const [isDark, setIsDark] = useState(scheme.matches);
  useEffect(() => {
    const follow = (): void => setIsDark(scheme.matches);
    scheme.addEventListener('change', follow);
    return () => scheme.removeEventListener('change', follow);
  }, []);
  return isDark;
}
