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
        if (payload.stopBits) {
          plant.upsets.push({ kind: 'line', at: plant.now });
          plant.changedByMessage = true;
        }
        changes.push({ payload, input: red.inject(control, { payload }) });
      },
      green() {
        changes.forEach(({ payload, input }, i) => {
          const given = input?.output?.payload.stopBits;
          if (!given || !payload.stopBits) return;
          // It gives what is in force when it answers, which a later message or a deploy may have set.
          const asked = changes.slice(i).filter((later) => later.input?.at <= input.endedAt);
          const right = asked.some((later) => later.payload.stopBits === given);
          assert(right || plant.restarted(control, input.at, input.endedAt), `${control} did not set the stop bits.`);
        });
      },
    };
  },
};
