'use strict';
const js = require('@eslint/js');
const globals = require('globals');
const ts = require('typescript-eslint');

// The table in docs/architecture.md: which folders of src/ each folder may import.
const MAY_USE = {
  'src/chip': [],
  'src/framing': [],
  'src/modbus': [],
  'src/bus': ['chip'],
  'src/sim': ['chip', 'bus', 'modbus'],
  'src/driver': ['chip', 'bus'],
  'src/service': ['chip', 'bus', 'sim', 'driver', 'framing', 'modbus'],
  'src/ports': ['chip', 'modbus', 'service/client'],
  'src/gateway': ['ports', 'chip', 'modbus'],
  'src/library': ['ports', 'chip', 'modbus'],
  'src/cli': ['library', 'ports', 'chip', 'modbus'],
  nodes: ['ports', 'gateway', 'chip'],
};
const LAYERS = ['chip', 'framing', 'modbus', 'bus', 'sim', 'driver', 'service', 'ports', 'gateway', 'library', 'cli'];

function layerRule([folder, allowed]) {
  const prefix = folder === 'nodes' ? '/src/' : '^(\\.\\./)+';
  const permitted = [folder.replace('src/', ''), ...allowed].join('|');
  const patterns = [
    {
      regex: `${prefix}(?!(${permitted})(/|$))(${LAYERS.join('|')})(/|$)`,
      message: `${folder} may use: ${allowed.join(', ') || 'nothing'}.`,
    },
    { regex: '/nodes/', message: 'Nothing imports the nodes.' },
  ];
  if (folder === 'src/chip') patterns.push({ regex: '^node:', message: 'src/chip also runs in the browser.' });
  return { files: [`${folder}/**/*.ts`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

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
  ...Object.entries(MAY_USE).map(layerRule),
);
