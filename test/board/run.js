'use strict';
// npm run test:board [-- PATTERN]: every suite that runs on the virtual board, or the runs whose line matches.
const { testOnBoard } = require('./on-board');

const LINES = '--irq-line 17 --reset-line 24';
const CASES = 'test/board/cases';
const EVERY_READING = 'flow-gate,synch-is-hold,last-word,sleep-flag,special-pairs';
const CLI = 'test/board/cli';

/** The board's options, then those of test:hardware. A board's wiring is fixed, so each run gets its own. */
const RUNS = [
  `--wire cross -- ${LINES} test/hardware test/flows/cross`,
  `--wire cross --alt -- ${LINES} test/hardware test/flows/cross`,
  `--wire cross --chips 2 -- test/hardware/both-ways.test.js ${CASES}/chips.test.js ${CASES}/restart.test.js ${CASES}/priority.test.js`,
  `--wire cross --alt -- test/hardware/both-ways.test.js`,
  `--wire cross --bus i2c -- test/hardware test/flows/cross`,
  `--wire cross --bus i2c --chips 2 -- ${CASES}/chips.test.js ${CASES}/native-module.test.js`,
  `--wire cross --bus i2c --alt -- ${LINES} test/hardware`,
  `--wire cross --external 16000000 -- ${CASES}/external-clock.test.js`,
  `--wire pty -- ${LINES} test/flows/open`,
  `--wire pty --alt -- ${LINES} test/flows/open`,
  `--wire pty --bus i2c -- test/flows/open`,
  `--wire pty -- ${LINES} ${CASES}/tty.test.js ${CASES}/editor-self-test.test.js ${CASES}/examples.test.js`,
  `--wire pty -- ${CASES}/safe-levels.test.js`,
  `--wire pty --errata 2000 --gpiochip 4 -- ${CASES}/errata.test.js ${CASES}/host-lines.test.js`,
  `--wire pty --errata 2000 --bus i2c -- ${CASES}/errata.test.js`,
  `--wire pty -- ${LINES} ${CASES}/devices.test.js`,
  `--wire pty -- ${LINES} ${CASES}/wrong-rate.test.js`,
  `--wire pty --errata 100 -- ${LINES} ${CASES}/devices.test.js`,
  `--wire rs485 --errata 2000 -- ${LINES} ${CASES}/long-reads.test.js`,
  `--wire pty --alt --chips 2 -- ${LINES} test/flows/faults`,
  `--wire pty --bus i2c --chips 2 -- test/flows/faults`,
  `--wire rs485 -- ${LINES} test/flows/rs485 test/flows/modbus test/board/modbus`,
  `--wire rs485 --alt -- test/flows/rs485 ${CASES}/ended.test.js`,
  `--wire rs485 --bus i2c --alt -- test/flows/rs485 test/flows/modbus test/board/modbus`,
  `--wire rs485 --bus i2c --i2c-hz 100000 -- test/flows/modbus/line.test.js test/board/modbus`,
  `--wire pty --reading flow-gate --errata 1000 -- ${LINES} ${CASES}/readings.test.js`,
  `--wire pty --reading synch-is-hold,last-word,sleep-flag --alt --errata 1000 -- ${CASES}/readings.test.js`,
  `--wire pty --reading ${EVERY_READING} --errata 1000 --bus i2c -- ${CASES}/readings.test.js`,
  `--wire pty --reading last-word,special-pairs --errata 1000 -- ${CASES}/readings.test.js`,
  `--wire pty --bus i2c --i2c-hz 100000 -- ${CASES}/slow-i2c.test.js`,
  `--wire rs485 --bus i2c -- ${CASES}/slow-bus.test.js ${CASES}/kernel-driver.test.js`,
  `--wire cross --bus i2c -- ${CLI}/readings.test.js`,
  `--wire cross --alt --errata 1000 -- ${CLI}/readings.test.js`,
  `--wire cross --reading ${EVERY_READING} --errata 1000 -- ${CLI}/readings.test.js`,
  `--wire cross -- ${CLI}/spi.test.js ${CLI}/demo.test.js`,
  `--wire cross --bus i2c --i2c-hz 100000 -- ${CLI}/i2c.test.js ${CLI}/demo.test.js`,
  `--wire rs485 -- ${CLI}/scan.test.js`,
  `--wire rs485 --bus i2c -- ${CLI}/scan.test.js`,
  `--wire rs485 --crystal 4000000 -- ${CLI}/wrong-crystal.test.js`,
];

const chosen = RUNS.filter((run) => new RegExp(process.argv[2] ?? '').test(run));
const failed = chosen.filter((run) => {
  console.log(`\nOn the board: ${run}`);
  return testOnBoard(...run.split(' -- ').map((half) => half.split(' '))) !== 0;
});
for (const run of failed) console.error(`Failed on the board: ${run}`);
if (!chosen.length) console.error(`No run matches ${process.argv[2]}. They are listed in test/board/run.js.`);
process.exitCode = failed.length || !chosen.length ? 1 : 0;
