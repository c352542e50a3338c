import type { JSX } from 'preact';
import { companyTitle } from '../format.js';
import { useOwnSuppliers } from '../identity.js';
import { Filter } from './controls.js';

/** Chooses among the supplier ids of a key that has several. */
export function SupplierFilter({ offersAll }: { offersAll?: boolean }): JSX.Element | null {
  const suppliers = useOwnSuppliers();
  if (suppliers.length < 2) return null;
  const options = suppliers.map((each) => [each.id, companyTitle(each)] as const);
  return (
    <Filter
      name="supplier"
      label="Supplier"
      usual={offersAll ? '' : suppliers[0]?.id}
      options={offersAll ? [['', `All ${suppliers.length}, added together`], ...options] : options}
      clears={['bmUnit', 'explain']}
    />
  );
}
