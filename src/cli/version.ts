import { createRequire } from 'node:module';

export const { version: VERSION } = createRequire(__filename)('../../../package.json') as { version: string };
