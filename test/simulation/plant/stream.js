'use strict';
const assert = require('node:assert/strict');

/**
 * Asserts that a subscriber got what the far end said, unchanged and in order.
 * @param got its chunks, as `{ bytes }`. `doubled` ones may hold a byte twice. `marked` ones, which may be empty, report a gap.
 * @param owes whether it must get a saying of the far end. It may get any.
 */
function assertStream(name, { chip, uart, said }, got, owes) {
  // What two drivers put on the pair at once is anybody's guess.
  if (chip.state().ports[uart].collisions) return;
  const wire = Buffer.concat(said.map(({ bytes }) => bytes));
  const sayings = said.flatMap((saying) => Array(saying.bytes.length).fill(saying));
  const owed = new Map(said.map((saying) => [saying, owes(saying)]));
  const onwards = (from, goesOn) => {
    const all = new Set();
    for (let at of from) while (!all.has(at) && all.add(at) && at < wire.length && goesOn(at)) at++;
    return [...all];
  };
  const skipping = (from) => onwards(from, (at) => !owed.get(sayings[at]));
  const show = (bytes) => JSON.stringify(bytes.toString('latin1'));
  const expected = (places) => {
    const saying = sayings[Math.max(...places)];
    return saying ? `${show(saying.bytes)}, said at ${saying.from.toFixed(1)} ms` : 'nothing more';
  };

  /** Every place on the wire at which the subscriber may be by now. */
  let places = skipping([0]);
  for (const { bytes, marked, doubled } of got) {
    if (marked) {
      places = onwards(places, () => true);
      continue;
    }
    for (const byte of bytes) {
      const next = places.filter((at) => wire[at] === byte).map((at) => at + 1);
      if (doubled) next.push(...places.filter((at) => wire[at - 1] === byte));
      if (!next.length) assert.fail(`${name} got ${show(bytes)} in place of ${expected(places)}.`);
      places = skipping(next);
    }
  }
  assert(places.includes(wire.length), `${name} never got ${expected(places)}.`);
}

/** Whether a saying was the reply to some other node's or client's request. */
const isTaken = (saying) => !!(saying.modbus || saying.taken?.());

module.exports = { assertStream, isTaken };
