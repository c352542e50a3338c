import { QueryClient, type UseQueryResult, useQuery } from '@tanstack/preact-query';
import { read } from './api.js';

export const queryClient = new QueryClient({
  defaultOptions: {
    // Nothing outlives its page, so a page never opens on old figures. The service may be on this very machine, so
    // it is asked even when the browser believes that it is offline.
    queries: { gcTime: 0, retry: false, networkMode: 'always' },
    mutations: { gcTime: 0, networkMode: 'always' },
  },
});

export type Resource<Value> = UseQueryResult<Value>;

/** Loads a path, and again every `refreshMs`. What was loaded stays when a refresh fails; `Loaded` then says so. */
export function useResource<Value>(
  path: string,
  refreshMs?: number | ((value: Value | undefined) => number),
): Resource<Value> {
  return useQuery<Value>({
    queryKey: [path],
    queryFn: ({ signal }) => read(path, signal),
    refetchInterval: ({ state }) => (typeof refreshMs === 'function' ? refreshMs(state.data) : refreshMs),
  });
}

/** Loads again all that is on the page. */
export const refreshAll = (): void => void queryClient.invalidateQueries();
