import { type ComponentChildren, createContext, type JSX } from 'preact';
import { useContext, useRef, useState } from 'preact/hooks';

interface LateOutcome {
  readonly heading: string;
  readonly content: ComponentChildren;
}

const Announce = createContext((_outcome: LateOutcome): void => {});

export const useAnnounce = (): ((outcome: LateOutcome) => void) => useContext(Announce);

/** Keeps in view, above any page, the outcome of each task that ended after the user had left it. */
export function LateOutcomes({ children }: { children: ComponentChildren }): JSX.Element {
  const [outcomes, setOutcomes] = useState<(LateOutcome & { id: number })[]>([]);
  const lastId = useRef(0);
  return (
    <Announce.Provider value={(outcome) => setOutcomes((all) => [...all, { ...outcome, id: ++lastId.current }])}>
      <div class="late" aria-live="polite">
        {outcomes.map(({ id, heading, content }) => (
          <section key={id} class="card" aria-label={heading}>
            <div class="title">
              <h2>{heading}</h2>
              <button type="button" onClick={() => setOutcomes((all) => all.filter((each) => each.id !== id))}>
                Dismiss
              </button>
            </div>
            {content}
          </section>
        ))}
      </div>
      {children}
    </Announce.Provider>
  );
}
