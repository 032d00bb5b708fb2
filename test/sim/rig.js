'use strict';
const { SimulatedChip, VirtualClock } = require('../../dist/src/sim');

const bytes = (hex) => Buffer.from(hex.replace(/\s/g, ''), 'hex');
const hex = (values) => [...values].map((value) => value.toString(16).padStart(2, '0').toUpperCase()).join(' ');

/** A chip as it comes out of reset, driven by literal SPI frames. */
function rig(options = {}, speedHz = 10e6) {
  const clock = new VirtualClock();
  const chip = new SimulatedChip(clock, { record: true, ...options });
  const device = chip.spi(speedHz);

  /** One call, with frames separated by commas. Returns MISO of the last frame. */
  function transfer(text) {
    const frames = text
      .split(',')
      .map(bytes)
      .map((send) => ({ send, receive: Buffer.alloc(send.length), length: send.length }));
    device.transfer(frames, frames.length);
    return frames.at(-1).receive;
  }
  const burst = (command, count) => transfer(command + '00'.repeat(count)).subarray(1);
  return {
    clock,
    chip,
    device,
    spi: (text) => hex(transfer(text)),
    /** The register that a command byte reads. */
    get: (command) => burst(command, 1)[0],
    burst,
    /** Empties a receive FIFO. */
    drain: (uart = 0) => hex(burst(uart ? '20' : '00', burst(uart ? '32' : '12', 1)[0])),
    wait: (ms) => clock.advanceTo(clock.now() + ms),
    port: (uart = 0) => chip.state().ports[uart],
    events: (kind, uart = 0) => chip.log().filter((event) => event.kind === kind && event.uart === uart),
  };
}

/** Both UARTs at 9600 8N1 from the 3.6864 MHz crystal, with their reset flags read away. */
function running(options, speedHz) {
  const started = rig(options, speedHz);
  started.spi('9E 1A, 9B 00 18 00, BB 00 18 00, 8B 03, AB 03');
  started.wait(16);
  started.spi('02 00, 22 00');
  return started;
}

const BIT = 1000 / 9600;
const WORD = 10 * BIT;

function near(actual, expected, tolerance = 1e-6) {
  if (!(Math.abs(actual - expected) <= tolerance)) throw new Error(`${actual} is not ${expected} ± ${tolerance}`);
}

module.exports = { rig, running, bytes, hex, near, BIT, WORD };
