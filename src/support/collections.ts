type Id = string | number;

/** Numbers by size, text by byte value: the order of every repeating group in a flow. */
const compareIds = (a: Id, b: Id): number => (a < b ? -1 : a > b ? 1 : 0);

export function sortedBy<T>(items: Iterable<T>, ...keys: ((item: T) => Id)[]): T[] {
  return [...items].sort((a, b) => {
    for (const key of keys) {
      const order = compareIds(key(a), key(b));
      if (order !== 0) return order;
    }
    return 0;
  });
}

export function getOrAdd<K, V>(
  map: { get(key: K): V | undefined; set(key: K, value: V): unknown },
  key: K,
  create: () => V,
): V {
  let value = map.get(key);
  if (value === undefined) {
    value = create();
    map.set(key, value);
  }
  return value;
}

export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

export function ascendingGroups<T, K extends Id>(items: Iterable<T>, keyOf: (item: T) => K): [K, T[]][] {
  return sortedBy(groupBy(items, keyOf), ([key]) => key);
}

export function byId<T extends { id: Id }>(items: Iterable<T>): Map<T['id'], T> {
  return new Map([...items].map((item) => [item.id, item]));
}

/** Unwraps a value that the checks or the database's constraints guarantee. */
export function present<T>(value: T | null | undefined, what: string): T {
  if (value === undefined || value === null) throw new Error(`${what} is missing`);
  return value;
}
