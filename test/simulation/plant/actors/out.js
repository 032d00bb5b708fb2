'use strict';
const assert = require('node:assert/strict');

module.exports = {
  on: 'ours',
  chance: 0.4,
  join(plant, line) {
    const id = plant.add('out', { port: line.port });
    const inputs = [];
    return {
      act() {
        const payload = `<${plant.serial()}${'.'.repeat(plant.random.pick(0, 20, 20, 150))}>`;
        const input = plant.red.inject(id, { payload });
        if (input) inputs.push({ input, calm: plant.calm });
      },

      green() {
        let last = -1;
        for (const { input, calm } of inputs) {
          const [{ payload }, [error]] = [input.msg, input.ends];
          const times = line.sent.split(payload).length - 1;
          assert(error ? times <= 1 && !calm : times === 1, `${payload} left ${times} times, and ended with ${error}.`);
          if (!times) continue;
          assert(line.sent.indexOf(payload) > last, `${payload} left out of order.`);
          last = line.sent.indexOf(payload);
        }
      },
    };
  },
};
