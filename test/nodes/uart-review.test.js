'use strict';
const assert = require('node:assert/strict');
const path = require('node:path');
const vm = require('node:vm');
const esbuild = require('esbuild');

describe("the UART form's review", () => {
  let code;
  before(async () => {
    const entryPoints = [path.join(__dirname, '../../nodes/uart/editor/compile.ts')];
    [{ text: code }] = (
      await esbuild.build({ entryPoints, bundle: true, write: false, globalName: 'form' })
    ).outputFiles;
  });

  /** The codes of its warnings, in an editor that holds only this UART, its chip and its bus. */
  function warnings(bus, settings) {
    const nodes = [
      { id: 'bus', type: 'max3109-bus', ...bus },
      { id: 'chip', type: 'max3109-chip', bus: 'bus' },
      { id: 'uart', type: 'max3109-uart', chip: 'chip', ...settings },
    ];
    const RED = {
      nodes: { node: (id) => nodes.find((node) => node.id === id), eachConfig: (to) => nodes.forEach(to) },
    };
    const { reviewPort } = vm.runInNewContext(`${code}; form`, { RED, TextEncoder, TextDecoder });
    return Array.from(reviewPort(nodes[2], nodes[2]).warnings, ({ code }) => code);
  }

  it('warns where the bus is too slow to see a doubled byte, until its advice is taken', () => {
    assert.deepEqual(warnings({ kind: 'i2c' }, { baud: 9600 }), ['DOUBLING_UNSEEN']);
    assert.deepEqual(warnings({ kind: 'i2c' }, { baud: 9600, checksum: 'nmea' }), []);
    assert.deepEqual(warnings({ kind: 'spi' }, { baud: 115200 }), []);
    assert.deepEqual(warnings({ kind: 'simulator' }, { baud: 230400 }), []);
  });
});
