'use strict';
const { createHash } = require('node:crypto');

/** Repeatable choices from a seed, by xorshift. */
function randomFrom(seed) {
  let state = createHash('sha256').update(String(seed)).digest().readUInt32BE() || 1;
  const fraction = () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
  const between = (low, high) => low + Math.floor(fraction() * (high - low + 1));
  return {
    fraction,
    between,
    chance: (probability) => fraction() < probability,
    pick: (...options) => options[between(0, options.length - 1)],
  };
}

module.exports = { randomFrom };
