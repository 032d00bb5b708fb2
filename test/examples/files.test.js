'use strict';
const assert = require('node:assert/strict');
const manifest = require('../../package.json');
const { loadExamples } = require('./load');

describe('the example files', () => {
  const examples = Object.entries(loadExamples());
  const nodes = examples.flatMap(([, flow]) => flow);

  it('show every node type', () => {
    const missing = Object.keys(manifest['node-red'].nodes).filter((type) => !nodes.some((node) => node.type === type));
    assert.deepEqual(missing, []);
  });

  it('share no id, so that they can be imported side by side', () => {
    assert.equal(new Set(nodes.map(({ id }) => id)).size, nodes.length);
  });

  it('need another package only for the dashboard, which says so', () => {
    const needy = examples.filter(([, flow]) => flow.some(({ type }) => type.startsWith('ui-')));
    assert.deepEqual(
      needy.map(([name]) => name),
      ['Dashboard'],
    );
    assert.match(needy[0][1].find(({ type }) => type === 'comment').name, /@flowfuse\/node-red-dashboard/);
  });

  for (const [name, flow] of examples) {
    it(`"${name}" is explained, stands alone, and touches no real bus and no other host`, () => {
      assert.ok(flow.some(({ type, info }) => type === 'comment' && info));
      const ids = flow.map(({ id }) => id);
      const referred = JSON.stringify(flow, (key, value) => (key === 'type' ? undefined : value)).match(
        /max3109-[\w-]+/g,
      );
      assert.deepEqual(
        referred.filter((id) => !ids.includes(id)),
        [],
      );
      for (const node of flow) {
        if (node.type === 'max3109-bus') assert.equal(node.kind, 'simulator');
        if (node.type === 'max3109-gateway') assert.equal(node.host, '127.0.0.1');
        if (node.type === 'mqtt-broker') assert.equal(node.broker, '127.0.0.1');
      }
    });
  }
});
