'use strict';
// A control node that changes the stop bits under everybody's feet, and a status node that reports meanwhile.
const assert = require('node:assert/strict');

module.exports = {
  on: 'any',
  chance: 0.2,
  join(plant, line) {
    const { red, random } = plant;
    const control = plant.add('control', { port: line.port });
    const status = plant.add('status', { chip: 'chip' });
    const changes = [];
    return {
      act() {
        red.inject(status, {});
        const payload = plant.rough && !plant.calm ? { stopBits: random.pick(1, 2) } : {};
        if (payload.stopBits) plant.upsets.push({ kind: 'line', at: plant.now });
        changes.push({ payload, input: red.inject(control, { payload }) });
      },
      green() {
        for (const { payload, input } of changes) {
          const settings = input?.output?.payload;
          if (settings) assert.deepEqual({ ...settings, ...payload, baud: line.baud }, settings, `${control} gave other settings.`);
        }
      },
    };
  },
};
