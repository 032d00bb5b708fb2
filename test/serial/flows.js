'use strict';
// npm run test:serial: the flow suites that the chip runs too, with each UART on a pseudo-terminal that acts as a USB adapter.
const { spawnSync } = require('node:child_process');

const SUITES = [
  'serial',
  'modbus',
  ...['control', 'framing', 'monitor', 'request', 'request-queue', 'sending', 'text', 'true-status', 'tty'].map(
    (name) => `open/${name}.test.js`,
  ),
  'faults/deploys.test.js',
];

/** The tests of those suites that are left out, by a part of their titles. */
const LEFT_OUT = {
  "They work the chip's supply, its clock or its transceiver": [
    'while there is no chip',
    'ends the connection when its bytes cannot be sent',
    'while the chip is out of service',
    'while the chip has no power',
    'fails what was pending at a fault',
    'whether the chip is simulated',
    'fails a bad message',
    'heard back when echo suppression is off',
  ],
  'A pseudo-terminal carries no modem line, break, format or wrong rate': [
    'answers a message without a payload with the settings',
    "takes its own keys and the serial node's",
    'sets RTS and reads CTS',
    'a write that CTS has stopped',
    'while the line is stopped',
    'a held transmitter',
    'sends a break between',
    "after a node's own",
    'speaks at another rate',
    'name a wrong rate',
  ],
  'It needs a UART that stays closed beside a status node': ['let go of a UART that the new flow takes'],
  'An adapter hands a frame over in pieces, and the trace has a line for each': ['what went wrong on the wire'],
  'On an adapter, a read goes before the first request that may be answered with a copy': ["sends a maker's own code"],
};

const leftOut = Object.values(LEFT_OUT).flat().join('|');
const options = ['--parallel', '--jobs', '2', '--invert', '--grep', `/${leftOut}/`, ...process.argv.slice(2)];
const { status } = spawnSync(
  process.execPath,
  [require.resolve('mocha/bin/mocha.js'), ...options, ...SUITES.map((suite) => `test/flows/${suite}`)],
  {
    env: { ...process.env, MAX3109_TARGET: JSON.stringify({ bus: { kind: 'serial' } }) },
    stdio: 'inherit',
  },
);
process.exitCode = status ?? 1;
