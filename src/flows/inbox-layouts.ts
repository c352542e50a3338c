/** `svaa pull` keeps the service's editions in an inbox under this name, where the commands that read files find them. */
export const INBOX_LAYOUTS_FILE = '.svaa-layouts.json';
