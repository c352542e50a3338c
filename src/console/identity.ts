import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { Whoami } from '../resources/access.js';
import { isStaff, may, type Permission } from '../resources/callers.js';
import { present } from '../support/collections.js';

export const IdentityContext = createContext<Whoami | undefined>(undefined);

export const useIdentity = (): Whoami => present(useContext(IdentityContext), 'the identity');

/** This decides only what is offered. The service decides what is allowed, by the same lists. */
export const useMay = (permission: Permission): boolean => may(useIdentity(), permission);

export const useIsStaff = (): boolean => isStaff(useIdentity());

export const useIsRecipient = (): boolean => useIdentity().kind === 'recipient';

/** The supplier ids that the key opens. A staff key has none. */
export const useOwnSuppliers = (): Whoami['companies'] => useIdentity().companies.filter(({ role }) => role === 'X');
