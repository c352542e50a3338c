import { ConfigurationError } from '../support/errors.js';

/** npm only warns of a Node that package.json does not allow. Fastify's plugins would then fail with advice about their own code. */
export function requireSupportedNode(): void {
  if (!process.features.require_module)
    throw new ConfigurationError(
      `Node ${process.versions.node} cannot require an ES module, and so cannot serve. Use Node 24, or at least 22.12 or 20.19.`,
    );
}
