'use strict';
// Reading RHR clears the overrun flag, so a process that stalls in the middle of a read can lose words and the flag.
const assert = require('node:assert/strict');
const { World } = require('../simulation/world');

const BAUD = 57600;
const WORDS = 500;
const STALL_MS = 30;
const LINES = {
  'sound words': { settings: {}, prefix: () => '' },
  'sound words with parity': { settings: { parity: 'even' }, prefix: () => '' },
  'words that pause in the stall': { settings: {}, prefix: (i) => (i === 230 ? 'gap=100000 ' : '') },
  'a run of damaged words': { settings: { parity: 'even' }, prefix: (i) => (i >= 40 && i < 110 ? 'p=' : '') },
};

/** The stream's frames when the `nth` wake-up or bus call after its start is late; undefined if there are fewer. */
function stalledAt(nth, options, { settings, prefix }) {
  let left = Infinity;
  const world = new World({ ...options, lateness: () => (left-- === 0 ? STALL_MS : 0) });
  const port = world.openPort({ baud: BAUD, split: 'length', length: 1, ...settings });
  world.run(100);
  left = nth;
  world.chip.send(
    0,
    Array.from({ length: WORDS }, (_, i) => prefix(i) + (i % 251).toString(16).padStart(2, '0')).join(' '),
  );
  world.run(30);
  if (left >= 0) return undefined;
  world.run(300);
  return world.frames(port);
}

for (const kind of ['spi', 'i2c']) {
  for (const alt of [false, true]) {
    describe(`an overrun on ${kind}${alt ? ", on the datasheet's other reading" : ''}`, () => {
      for (const [name, line] of Object.entries(LINES)) {
        it(`marks the word after the gap in ${name}, wherever the stall comes`, () => {
          let gaps = 0;
          for (let nth = 0, frames; (frames = stalledAt(nth, { bus: { kind }, alt }, line)); nth++) {
            frames.forEach(({ bytes: [value], errors }, i) => {
              if (!i || value === (frames[i - 1].bytes[0] + 1) % 251) return;
              gaps++;
              assert.ok(errors, `with call ${nth} late, the gap before word ${i} is not flagged`);
            });
          }
          assert.ok(gaps > 20);
        });
      }
    });
  }
}
