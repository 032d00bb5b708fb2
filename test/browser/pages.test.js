'use strict';
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const vm = require('node:vm');
const { nodes } = require('../../package.json')['node-red'];

const pages = Object.entries(nodes).map(([type, file]) => {
  const html = fs.readFileSync(path.join(__dirname, '../..', file.replace(/js$/, 'html')), 'utf8');
  const scripts = [...html.matchAll(/<script type="text\/javascript">(.*?)<\/script>/gs)].map(([, code]) => code);
  return { type, html, registration: scripts.at(-1) };
});

describe('the built editor pages', () => {
  it('carry the compiler once', () => {
    assert.deepEqual(
      pages.filter(({ html }) => html.includes('BAUD_UNREACHABLE')).map(({ type }) => type),
      ['max3109-bus'],
    );
  });

  for (const { type, registration } of pages) {
    it(`register ${type} as the catalogue's scorecard reads it, with or without the shared code`, () => {
      const call = registration.slice(registration.indexOf('RED.nodes.registerType('));
      assert.match(call, new RegExp(`^RED.nodes.registerType\\("${type}", \\{\\s+category: "\\w+",`));
      assert.doesNotMatch(call, /\.\.\./);

      let definition;
      vm.runInNewContext(registration, {
        window: {},
        RED: { nodes: { registerType: (_, given) => (definition = given) } },
      });
      assert.equal(definition.label.call({ type }), type);
    });
  }
});
