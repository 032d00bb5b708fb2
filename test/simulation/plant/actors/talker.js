'use strict';
// A device that sends lines of text unasked, between and across whatever else is on its line.

module.exports = {
  on: 'ours',
  chance: 0.5,
  join: (plant, line) =>
    !plant.halfDuplex && {
      weight: 2,
      act() {
        const text = `$${plant.serial()}${'.'.repeat(plant.random.between(0, 30))}\n`;
        line.say(Buffer.from(text), { taken: () => line.wasReply?.(text) });
      },
    },
};
