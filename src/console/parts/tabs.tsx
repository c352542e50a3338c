import type { JSX } from 'preact';

/** Gives the tab that is wanted, or the first if there is no such tab. */
export const tabIn = (tabs: Record<string, string>, wanted = ''): string =>
  Object.hasOwn(tabs, wanted) ? wanted : (Object.keys(tabs)[0] ?? '');

export function Tabs({
  label,
  base,
  tabs,
  current,
}: {
  label: string;
  base: string;
  tabs: Record<string, string>;
  current: string;
}): JSX.Element {
  return (
    <nav aria-label={label}>
      {Object.entries(tabs).map(([name, title]) => (
        <a key={name} href={`${base}/${name}`} aria-current={name === current ? 'page' : undefined}>
          {title}
        </a>
      ))}
    </nav>
  );
}

/** Says so when the address names a page or tab that is not on offer, since `tabIn` then gives another. */
export function NotOffered({ tabs, wanted }: { tabs: Record<string, string>; wanted?: string }): JSX.Element | null {
  if (!wanted || Object.hasOwn(tabs, wanted)) return null;
  return <p class="notice">Your key has no page at that address, so this is {tabs[tabIn(tabs)]}.</p>;
}
