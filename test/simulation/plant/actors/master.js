'use strict';
// The other master of a line that is not ours, as it asks a device that is none of our nodes.
const { OtherMaster } = require('../other-master');

module.exports = {
  on: 'theirs',
  chance: 1,
  join(plant, line) {
    const master = OtherMaster.on(plant, line);
    // A device of its own, which is not one of our nodes.
    const answer = (request) => {
      const pdu = Buffer.from([3, 2, 0, plant.serial() & 0xff]);
      line.after(line.gapMs + 1, () => {
        line.say(line.seal([9, ...pdu]));
        line.after(line.quietAt - plant.now, () => master.answered(request, pdu));
      });
    };
    return {
      weight: 2,
      act: () => master.ask(9, [3, 0, plant.serial() & 0xff, 0, 1], answer),
      busy: () => master.busy,
    };
  },
};
