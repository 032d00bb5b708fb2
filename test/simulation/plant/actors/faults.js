'use strict';
// Faults of the service, the chip and the bus.

const FAULTS = {
  kill: ({ host }) => host.kill(),
  brownout: ({ chip }) => chip.brownout(),
  busError: ({ chip, random }) => chip.fail(random.between(1, 3)),
  stall: ({ host, now, random }) => host.clock.advanceTo(now + random.between(2, 25)),
};

module.exports = {
  on: 'chip',
  chance: 0.8,
  join: (plant) =>
    plant.rough && {
      act() {
        if (plant.calm) return;
        const kind = plant.random.pick(...Object.keys(FAULTS));
        plant.upsets.push({ kind, at: plant.now });
        FAULTS[kind](plant);
      },
    },
};
