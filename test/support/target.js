'use strict';

/**
 * What the flow suites run on: the simulator, or the chip that these options name. `npm run test:hardware` turns its
 * options into MAX3109_TARGET.
 */
const { bus = { kind: 'simulator' }, chip = {} } = JSON.parse(process.env.MAX3109_TARGET ?? '{}');

module.exports = {
  bus,
  chip,
  isSimulator: bus.kind === 'simulator',
  /** Each UART is a serial port of the host: a pseudo-terminal that acts as a USB adapter. */
  isSerial: bus.kind === 'serial',
  isBoard: bus.kind !== 'simulator' && !!process.env.MAX3109_BOARD_CTL,
  hasIrqLine: bus.kind === 'simulator' || chip.irqLine !== undefined,
  hasResetLine: bus.kind === 'simulator' || chip.resetLine !== undefined,
  /** A rate at which a late wake-up on a shared machine cannot cost bytes. */
  steadyBaud: bus.kind === 'i2c' ? 19200 : 57600,
};
