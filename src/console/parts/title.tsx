import type { ComponentChildren, JSX } from 'preact';
import { useEffect } from 'preact/hooks';

interface Props {
  readonly text: string;
  /** The view is named only in the window's title. */
  readonly view?: string;
  readonly children?: ComponentChildren;
}

export function Title({ text, view, children }: Props): JSX.Element {
  useEffect(() => {
    document.title = [...new Set([view, text, 'SVAA reports'])].filter(Boolean).join(' · ');
  }, [text, view]);
  return (
    <div class="title">
      <h1>{text}</h1>
      {children}
    </div>
  );
}
