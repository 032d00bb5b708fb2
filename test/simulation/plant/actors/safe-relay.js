'use strict';
// A relay with the safe level 0, and perhaps a watchdog.
const assert = require('node:assert/strict');

const PIN = 5;

module.exports = {
  on: 'chip',
  chance: 0.3,
  join(plant) {
    const { red, chip, random } = plant;
    const relay = plant.add('gpio-out', { chip: 'chip', pin: PIN, safeLevel: 0, watchdogMs: random.pick(0, 0, 150) });
    const isOn = ({ ports: [, { registers }] }) => Boolean(registers[0x18] & registers[0x19] & (1 << (PIN - 4)));
    return {
      act() {
        // The last deed sends nothing, so that the checks see what the faults and deploys have left.
        if (!plant.calm) red.inject(relay, { payload: random.pick(0, 1, 1) });
      },

      green() {
        const isOwn = ({ id }) => id === relay;
        const faultAt = Math.max(-Infinity, ...plant.upsets.filter(({ kind }) => kind === 'kill').map(({ at }) => at));
        const askedOn = red.inputs.some((input) => isOwn(input) && input.msg.payload === 1 && input.endedAt >= faultAt);
        const mayBeOn = askedOn && !plant.absent.has(relay);
        assert(mayBeOn || !isOn(plant.state), `${relay} is on by itself.`);
        assert(!isOn(chip.state()), `${relay} is on after its flow has gone.`);
      },
    };
  },
};
