'use strict';
// Modbus nodes that poll: by address or by fields, of a live or a dead unit, or at a rate that can never be had.
const assert = require('node:assert/strict');
const { DEAD, Devices, LIVE, TIMEOUT_MS } = require('../devices');

const FIELDS = [
  { name: 'near', address: 100 },
  { name: 'far', address: 300 },
];

module.exports = {
  on: 'ours',
  chance: 0.5,
  join(plant, line) {
    const { pick, chance, between } = plant.random;
    const { red } = plant;
    const devices = Devices.on(plant, line);
    const polls = Array.from({ length: between(1, 2) }, () => ({
      port: line.port,
      unitid: pick(...LIVE, ...LIVE, DEAD),
      fc: 4,
      pollMs: pick(100, 250),
      timeoutMs: TIMEOUT_MS,
      ...(chance(0.1) && { baud: 23_000_000 }),
      priority: pick('auto', 'normal'),
      ...(chance(0.5) ? { address: 100, quantity: between(1, 20) } : { fields: FIELDS, partial: chance(0.5) }),
    })).map((settings) => ({ ...settings, id: plant.add('modbus', settings) }));

    let calmAt;
    const isGreen = ({ id }) => red.nodes.get(id)?.shows?.fill === 'green';
    const hasPolled = ({ id }) => red.history.some((it) => it.id === id && it.kind === 'send' && it.at >= calmAt);
    let idle = [];
    return {
      act() {
        if (plant.calm) calmAt = plant.now;
      },
      busy() {
        if (calmAt === undefined) return false;
        idle = polls.filter((poll) => isGreen(poll) && !hasPolled(poll));
        return idle.length > 0 && plant.now < calmAt + 2000;
      },

      values() {
        for (const { id, unitid, fields } of polls) {
          for (const { payload } of red.did(id, 'send')) {
            const reads = fields ? fields.map(({ name, address }) => [address, [payload[name]]]) : [[100, payload]];
            for (const [address, values] of reads)
              if (values[0] !== null) devices.assertInputs(id, unitid, address, values);
          }
        }
      },
      green: () => assert(!idle.length, `${idle[0]?.id} has given no values for 2 s.`),
    };
  },
};
