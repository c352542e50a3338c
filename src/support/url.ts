/** An address of a Unix socket may have a user and no host. `URL` refuses that, so it is lent one. */
export const withLentHost = (address: string): string => address.replace('@/', '@host/');
