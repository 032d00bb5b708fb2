'use strict';
// The editor's table of node types and their definition, for the scripts that run outside a browser.
const esbuild = require('esbuild');
const path = require('node:path');

const [{ text }] = esbuild.buildSync({
  stdin: {
    contents:
      "export * from './node-types'; export * from './definition'; export { KEYS } from '../../src/modbus/map/keys';",
    resolveDir: path.join(__dirname, '../nodes/editor'),
  },
  bundle: true,
  platform: 'node',
  write: false,
}).outputFiles;
new Function('module', 'require', text)(module, require);
