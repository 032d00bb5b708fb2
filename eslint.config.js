'use strict';
const path = require('node:path');
const js = require('@eslint/js');
const globals = require('globals');
const ts = require('typescript-eslint');

// The table in docs/architecture.md: what each folder may import, beside src/common. Imports run one way.
const FEATURES = ['modbus', 'tty', 'tcp', 'monitor'];
const MAY_USE = {
  'src/common': [],
  'src/chip': [],
  'src/settings': [],
  'src/bus': ['chip'],
  'src/sim': ['chip', 'bus'],
  'src/driver': ['chip', 'bus'],
  'src/serial': ['chip', 'bus'],
  'src/line': ['settings'],
  'src/host': ['chip', 'settings', 'bus', 'sim', 'driver', 'serial', 'line'],
  'src/tcp': ['settings', 'line', 'host'],
  'src/tty': ['settings', 'bus', 'line', 'host'],
  'src/modbus': ['settings', 'line', 'host', 'tcp'],
  'src/monitor': ['settings', 'line', 'host', 'modbus'],
  'src/library': ['chip', 'settings', 'line', 'host', ...FEATURES],
  'src/cli': ['chip', 'settings', 'line', 'host', ...FEATURES, 'library'],
  nodes: ['chip', 'settings', 'line', 'host', ...FEATURES],
};
const ALSO_IN_THE_BROWSER = [
  'src/common',
  'src/chip',
  'src/settings',
  'src/line/settings',
  'src/serial/settings.ts',
  'src/host/settings',
  'src/modbus/pdu',
  'src/modbus/map',
];

/** Judges an import by the file that it leads to, however its path is spelt. */
const layers = {
  create(context) {
    const fromRoot = (file) => path.relative(__dirname, file).replaceAll(path.sep, '/');
    const isIn = (file, folder) => `${file}/`.startsWith(`${folder}/`);
    const importer = fromRoot(context.filename);
    const folder = Object.keys(MAY_USE).find((name) => isIn(importer, name));
    if (!folder) return {};
    const allowed = [folder, ...['common', ...MAY_USE[folder]].map((name) => `src/${name}`)];
    function check({ source }) {
      if (typeof source?.value !== 'string') return;
      if (source.value.startsWith('node:') && ALSO_IN_THE_BROWSER.some((name) => isIn(importer, name))) {
        context.report({ node: source, message: `This file also runs in the browser.` });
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
