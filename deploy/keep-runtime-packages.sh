#!/bin/sh
# Leaves in node_modules only what the service runs. "npm prune --omit=dev" alone would keep TypeScript and Prisma's
# command line, because @prisma/client names them as optional peers.
set -e
npm prune --omit=dev --ignore-scripts
node -e '
const { packages } = JSON.parse(fs.readFileSync("package-lock.json"));
for (const [folder, { devOptional }] of Object.entries(packages)) if (devOptional) fs.rmSync(folder, { recursive: true, force: true });'
# The compiler's own binaries, which only TypeScript wanted.
rm -rf node_modules/@typescript
find node_modules/.bin -xtype l -delete
