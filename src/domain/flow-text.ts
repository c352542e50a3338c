/** The characters that a flow's text may hold, as the inside of a class in a regular expression. */
export const FLOW_CHARACTERS = 'A-Za-z0-9 .,\\-()/\'+:=?!"%&*;<>_';
