'use strict';
// A Modbus line in virtual time, with scripted devices on it.
const assert = require('node:assert/strict');
const { hex, sealed, show } = require('../wire');
const { World } = require('../../simulation/world');
const { framesOn } = require('../../support/rtu');

/** A reply's PDU in hex, or the code of the failure. */
const outcomeOf = ({ answers: [{ value, error }] }) => error?.code ?? (value ? show(value.pdu) : 'sent');

function rtuLine(uart = {}, rules = [], options = {}) {
  const world = new World({ wiring: 'rs485', bus: { kind: 'spi' }, ...options });
  const { baud = 9600 } = uart;
  const port = world.openPort({ rs485: true, ...uart });
  world.chip.answer(0, rules);
  world.run(50);
  const frames = () => framesOn(world.chip.log(), baud);
  return {
    world,
    port,
    frames,
    sent: () => frames().flatMap(({ kind, hex }) => (kind === 'T' ? hex : [])),
    ask: (frame, { timeoutMs = 200, retries = 0, ...more } = {}) =>
      world.transact(port, hex(frame)[0], hex(frame).subarray(1, -2), timeoutMs, retries, more),
    raw: (frame, holdMs = 800) => world.call(port, 'write', { bytes: hex(frame), holdMs }),

    /** Runs until the calls have ended, and gives their outcomes. */
    finish(...calls) {
      world.run(120_000, () => calls.every(({ answers }) => answers.length));
      for (const { answers } of calls) assert.equal(answers.length, 1);
      return calls.map(outcomeOf);
    },

    /** A unit that serves reads of one register in turn. Each holds its address. `delayOf` may give Infinity. */
    device(unit, delayOf) {
      let heard = [];
      let freeAt = 0;
      world.chip.onWire(({ kind, value, at }) => {
        if (kind !== 'T') return;
        heard = [...heard.slice(-7), value];
        if (heard[0] !== unit || !sealed(show(heard.slice(0, 6))).equals(Buffer.from(heard))) return;
        const delayMs = delayOf(256 * heard[2] + heard[3]);
        if (delayMs === Infinity) return;
        const reply = show(sealed(show([unit, 3, 2, heard[2], heard[3]])));
        freeAt = Math.max(freeAt, at) + delayMs;
        world.clock.at(freeAt, () => world.chip.send(0, reply));
        freeAt += 70_000 / baud;
      });
    },
  };
}

module.exports = { rtuLine };
