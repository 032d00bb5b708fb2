'use strict';
const assert = require('node:assert/strict');
const { orThrow } = require('../../dist/src/common');
const { parseBus, parseChip } = require('../../dist/src/host/settings');
const { loadExamples } = require('./load');
const { ofType } = require('./pairs');

describe('any two examples', () => {
  const nodes = Object.values(loadExamples()).flat();

  it('listen on different TCP ports, and make different links', () => {
    const servers = ofType(nodes, 'gateway').filter(({ mode }) => mode !== 'serial');
    const places = [...servers.map(({ tcpPort }) => Number(tcpPort)), ...ofType(nodes, 'tty').map(({ path }) => path)];
    assert.deepEqual(places, [...new Set(places)]);
  });

  // Chip nodes with equal settings on equal buses stand for one chip. test/board/cases/examples.test.js runs the pairs.
  for (const kind of ['spi', 'i2c']) {
    it(`describe the same chip once their buses are set to ${kind}`, () => {
      const onBus = (bus, chip) => [orThrow(parseBus({ ...bus, kind })), orThrow(parseChip(chip, kind))];
      for (const chip of ofType(nodes, 'chip')) {
        const bus = nodes.find(({ id }) => id === chip.bus);
        assert.deepEqual(onBus(bus, chip), onBus({}, {}), chip.id);
      }
    });
  }
});
