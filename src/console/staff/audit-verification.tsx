import type { JSX } from 'preact';
import type { AuditVerification, ChainFault } from '../../resources/audit.js';
import { counted } from '../../support/wording.js';
import { read } from '../api.js';
import { ActionButton } from '../parts/actions.js';

const FAULTS: Record<ChainFault, string> = {
  changed: 'it has been changed',
  missing: 'an entry before it has been removed or moved',
  unchained: 'it is not in the chain',
  'unknown-head': 'a hash that was noted earlier is no longer there',
};

function outcome({ entries, head, firstBad, fault }: AuditVerification): JSX.Element {
  return fault ? (
    <p class="notice bad" role="alert">
      The chain is broken{firstBad && ` at entry ${firstBad}`}: {FAULTS[fault]}.
    </p>
  ) : (
    <p class="notice good" role="status">
      The chain holds, over {counted(entries, 'entry', 'entries')}. Keep its last hash elsewhere, since only that can
      show later that the end was cut off or rewritten: <code>{head}</code>
    </p>
  );
}

export const Verification = (): JSX.Element => (
  <ActionButton
    name="Verify the chain"
    isReadOnly
    work={() => read<AuditVerification>('/v1/audit/verification')}
    outcome={outcome}
  >
    Verify the chain
  </ActionButton>
);
