'use strict';
const assert = require('node:assert/strict');
const { bytesOf } = require('../support/flows');
const path = require('node:path');
const helper = require('node-red-node-test-helper');
const { 'node-red': manifest } = require('../../package.json');

const MODULES = Object.values(manifest.nodes).map((file) => require(path.join(__dirname, '../..', file)));
const CONFIG = [
  { id: 'tab', type: 'tab' },
  { id: 'bus', type: 'max3109-bus', kind: 'simulator' },
  { id: 'chip', type: 'max3109-chip', bus: 'bus' },
  ...[0, 1].map((uart) => ({ id: `uart${uart}`, type: 'max3109-uart', chip: 'chip', uart, payload: 'buffer' })),
  { id: 'map', type: 'max3109-map', fields: [{ name: 'volts', address: 0 }] },
];
const node = (id, type, properties) => ({ id, type, z: 'tab', x: 0, y: 0, wires: [], ...properties });

helper.init(require.resolve('node-red'));

describe("the nodes in Node-RED's test helper", () => {
  afterEach(() => helper.unload());

  it('load, each type of the package, and without a port or chip say so', async () => {
    const types = Object.keys(manifest.nodes);
    const users = types.filter((type) => !CONFIG.some((config) => config.type === type));
    await helper.load(MODULES, [...CONFIG, ...users.map((type) => node(type, type))]);
    const loaded = [...CONFIG.slice(1).map(({ id }) => id), ...users].map((id) => helper.getNode(id).type);
    assert.deepEqual([...new Set(loaded)], types);
    const errors = helper.log().args.filter(([{ level }]) => level === helper.log().ERROR);
    // A slave says so last, once no gateway has turned out to lead to it.
    assert.deepEqual(
      errors.map(([{ type, msg }]) => [type, /^(port|chip) is not set/.test(msg)]).sort(),
      users.map((type) => [type, true]).sort(),
    );
  });

  it('carry bytes from an out node to an in node', async () => {
    await helper.load(MODULES, [
      ...CONFIG,
      node('out', 'max3109-out', { port: 'uart0' }),
      node('in', 'max3109-in', { port: 'uart1', wires: [['end']] }),
      node('end', 'helper'),
    ]);
    const arrived = new Promise((resolve) => helper.getNode('end').on('input', resolve));
    helper.getNode('out').receive({ payload: bytesOf('00 FF 0A') });
    const { payload, port } = await arrived;
    assert.deepEqual([payload, port], [bytesOf('00 FF 0A'), 'sim0.0/uart1']);
  });
});
