'use strict';
// Seeded Modbus traffic. Nothing here uses the code under test.
const { sealed } = require('./wire');

function seeded(seed) {
  let state = Math.imul(seed, 0x9e3779b1) || 1;
  const below = (limit) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) % limit;
  };
  return { below, bytes: (count) => Buffer.from(Array.from({ length: count }, () => below(256))) };
}

const word = (value) => [value >> 8, value & 0xff];

/** A lawful request and a reply that fits it, as frames. */
function randomRequest({ below, bytes }, unit = 1 + below(247)) {
  const fc = [1, 2, 3, 4, 5, 6, 15, 16, 22, 23][below(10)];
  const quantity = 1 + below(below(3) ? 4 : 120);
  const address = word(below(2) ? below(0x500) : below(65000));
  const span = [...address, ...word(quantity)];
  const size = [1, 2, 15].includes(fc) ? Math.ceil(quantity / 8) : 2 * quantity;
  const data = [size, ...bytes(size)];
  const mirrored = (body) => [body, body];
  const [asked, answered] = {
    5: () => mirrored([...address, below(2) * 0xff, 0]),
    6: () => mirrored([...address, ...bytes(2)]),
    15: () => [[...span, ...data], span],
    16: () => [[...span, ...data], span],
    22: () => mirrored([...address, ...bytes(4)]),
    23: () => [[...span, ...span, ...data], data],
  }[fc]?.() ?? [span, data];
  return { request: sealed([unit, fc, ...asked]), reply: sealed([unit, fc, ...answered]) };
}

module.exports = { seeded, randomRequest };
