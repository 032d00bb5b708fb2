'use strict';
// What holds whichever nodes there are.
const assert = require('node:assert/strict');

module.exports = {
  on: 'chip',
  chance: 1,
  join: (plant) => ({
    ends() {
      for (const { id, ends, at } of plant.red.inputs) {
        assert.equal(ends.length, 1, `the message to ${id} at ${at.toFixed(0)} ms ended ${ends.length} times.`);
        assert(!ends[0] || typeof ends[0].code === 'string', `${id} failed a message with ${ends[0]?.stack}`);
      }
    },

    green() {
      for (const { id, ends, at, endedAt } of plant.red.inputs) {
        if (!ends[0] || ends[0].code === 'ABORTED') continue;
        if (plant.deploying(endedAt)) continue;
        assert(
          plant.restarted(id, at, endedAt) || !plant.stayedGreen(id, at, endedAt),
          `${id} failed the message of ${at.toFixed(0)} ms: ${ends[0].message}`,
        );
      }
    },

    driver() {
      for (const { port, driverOn, overhangs } of plant.lines) {
        assert(!driverOn, `that of ${port} is on.`);
        for (const { from, to } of overhangs) {
          // A reset sets RTS high, and a host that stalls or cannot reach the chip cannot go on loading it.
          const excused = plant.upsets.some(
            ({ kind, at }) => ['brownout', 'busError', 'stall'].includes(kind) && at > from - 30 && at <= to,
          );
          assert(excused, `that of ${port} stayed on from ${from.toFixed(0)} to ${to.toFixed(0)} ms.`);
        }
      }
      const broken = Object.entries(plant.state.violations).filter(([, times]) => times);
      if (!plant.upsets.length) assert.deepEqual(broken, [], `the chip's rules were broken: ${broken}.`);
    },
  }),
};
