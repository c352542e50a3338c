import { ConfigurationError } from '../support/errors.js';

const PROXY_VARIABLES = ['https_proxy', 'HTTPS_PROXY', 'http_proxy', 'HTTP_PROXY'];

const proxyVariablesSet = (): string[] => PROXY_VARIABLES.filter((name) => process.env[name]);
const isSwitchedOn = (): boolean => process.env.NODE_USE_ENV_PROXY === '1';

/**
 * What `fetch` needs in order to follow HTTPS_PROXY, HTTP_PROXY and NO_PROXY, if Node's switch for that is on.
 * Node 20 does not know the switch. Later versions take this path too, so that all behave alike.
 */
export async function proxySettings(): Promise<RequestInit> {
  if (!isSwitchedOn() || proxyVariablesSet().length === 0) return {};
  for (const name of proxyVariablesSet()) {
    const address = process.env[name] ?? '';
    // The value is not shown, since it may hold a password.
    if (!URL.canParse(address) || !/^(https?|socks5?):/i.test(address))
      throw new ConfigurationError(`${name} must be a URL, as http://proxy.example:8080.`);
  }
  const { default: undici } = await import('undici');
  // Node's types describe the copy of undici that is inside Node, whose `fetch` takes this one's agents too.
  const settings: object = { dispatcher: new undici.EnvHttpProxyAgent() };
  return settings;
}

/** What to add to the message of a connection that has failed. */
export function proxyAdvice(): string {
  const [name] = proxyVariablesSet();
  if (!name) return '';
  return isSwitchedOn()
    ? `. Check the proxy in ${name}, and NO_PROXY.`
    : `. ${name} is set, but is followed only with NODE_USE_ENV_PROXY=1.`;
}
