'use strict';
const path = require('node:path');
const js = require('@eslint/js');
const globals = require('globals');
const ts = require('typescript-eslint');

// The table in docs/architecture.md: what each folder may import, beside src/common. A later row overrides an earlier.
const MAY_USE = {
  'src/common': [],
  'src/chip': [],
  'src/framing': [],
  'src/settings': ['chip', 'modbus/codec', 'modbus/types'],
  'src/modbus': ['chip', 'settings', 'ports'],
  'src/modbus/codec': [],
  'src/modbus/bank': ['modbus/codec'],
  'src/modbus/map': ['settings', 'modbus/codec', 'modbus/types'],
  'src/bus': ['chip'],
  'src/sim': ['chip', 'bus', 'modbus/codec'],
  'src/driver': ['chip', 'bus'],
  'src/service': ['chip', 'settings', 'bus', 'sim', 'driver', 'framing', 'modbus/codec', 'modbus/bank'],
  'src/ports': ['chip', 'settings', 'service/client'],
  'src/gateway': ['settings', 'ports', 'modbus'],
  'src/tty': ['settings', 'ports'],
  'src/monitor': ['chip', 'settings', 'ports', 'modbus'],
  'src/library': ['chip', 'settings', 'ports', 'modbus', 'tty'],
  'src/cli': ['chip', 'settings', 'ports', 'modbus', 'tty', 'monitor', 'library'],
  nodes: ['chip', 'settings', 'ports', 'modbus', 'gateway', 'tty', 'monitor'],
};
const ALSO_IN_THE_BROWSER = ['src/common', 'src/chip', 'src/settings', 'src/modbus/codec', 'src/modbus/map'];

/** Judges an import by the file that it leads to, however its path is spelt. */
const layers = {
  create(context) {
    const fromRoot = (file) => path.relative(__dirname, file).replaceAll(path.sep, '/');
    const isIn = (file, folder) => `${file}/`.startsWith(`${folder}/`);
    const folder = Object.keys(MAY_USE).findLast((name) => isIn(fromRoot(context.filename), name));
    if (!folder) return {};
    const allowed = [folder, ...['common', ...MAY_USE[folder]].map((name) => `src/${name}`)];
    function check({ source }) {
      if (typeof source?.value !== 'string') return;
      if (source.value.startsWith('node:') && ALSO_IN_THE_BROWSER.includes(folder)) {
        context.report({ node: source, message: `${folder} also runs in the browser.` });
      }
      if (!source.value.startsWith('.')) return;
      const target = fromRoot(path.resolve(context.filename, '..', source.value));
      if (allowed.some((name) => isIn(target, name))) return;
      context.report({ node: source, message: `${folder} may use: ${allowed.join(', ')}.` });
    }
    return { ImportDeclaration: check, ExportAllDeclaration: check, ExportNamedDeclaration: check };
  },
};

module.exports = ts.config(
  { ignores: ['dist/', 'types/', '.demo/'] },
  js.configs.recommended,
  { files: ['**/*.js'], languageOptions: { sourceType: 'commonjs', globals: globals.node } },
  { files: ['**/*.mjs'], languageOptions: { globals: globals.node } },
  { files: ['test/**'], languageOptions: { globals: globals.mocha } },
  {
    files: ['**/*.ts'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: {
      parserOptions: { project: ['tsconfig.json', 'tsconfig.editor.json'], tsconfigRootDir: __dirname },
    },
    rules: { '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }] },
  },
  { files: ['**/*.ts'], plugins: { local: { rules: { layers } } }, rules: { 'local/layers': 'error' } },
);
