'use strict';
// Board options: --wire pty. The whole grid runs on the simulator, in test/line/wrong-rate.test.js.
const assert = require('node:assert/strict');
const { useRig } = require('../../support/rig');

const LINE = ['hello world\n', {}];
/** The device's rate and format, its message, and the settings of a UART at 9600 baud. One for each UART at a time. */
const GRID = [
  [
    [19200, '8N1', ...LINE],
    [4800, '8N1', 'OK\r\n', { delimiter: '\\r\\n' }],
  ],
  [
    [1200, '8N1', ...LINE],
    [38400, '8N1', 'T=21.5 H=48\r\n', { split: 'silence', silenceMs: 20 }],
  ],
  [
    [2400, '8N1', '\x02T=21.5\x03', { start: '\\x02', delimiter: '\\x03' }],
    [57600, '8N1', 'W 12.40kg', { split: 'length', length: 9 }],
  ],
  [
    [9600, '7E1', ...LINE],
    [9600, '8E1', '23.5 C\r', { delimiter: '\\r' }],
  ],
  [
    [9600, '8O1', 'OK\r\n', { parity: 'even' }],
    [19200, '7E1', 'T=21.5 H=48\r\n', { split: 'none' }],
  ],
];

describe('a device at another rate or format', () => {
  const rig = useRig('open');

  for (const pair of GRID) {
    it(`is blamed on that alone: ${pair.map(([baud, format]) => `${baud} ${format}`).join(' and ')}`, async () => {
      const uarts = pair.map(([, , , settings], uart) => ({ uart, baud: 9600, ...settings }));
      await rig.start({ uarts, nodes: { in0: ['in', { port: 'uart0' }], in1: ['in', { port: 'uart1' }] } });
      for (const [uart, [baud, format, text]] of pair.entries()) {
        await rig.control('far', uart, baud, format);
        await rig.send(uart, Array(4).fill(Buffer.from(text).toString('hex')).join(' gap=950000 '));
      }
      // Advice on the framing would come after three seconds.
      await new Promise((resolve) => setTimeout(resolve, 4000));
      for (const id of ['in0', 'in1']) {
        assert.equal(rig.red.status(id).fill, 'yellow');
        assert.match(rig.red.status(id).text, /wrong (baud rate|format)/);
      }
      assert.deepEqual(
        rig.red.logged('warn').filter((text) => /no message ends/.test(text)),
        [],
      );
    });
  }
});
