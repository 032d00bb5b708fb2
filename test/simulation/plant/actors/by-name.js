'use strict';
// A Modbus node with a map: it reads all fields, and writes whole registers and single bits by name.
const { Devices, outcomeOf, TIMEOUT_MS } = require('../devices');

const WRITABLE = {
  a: { address: 0 },
  b: { address: 1 },
  run: { address: 3, bits: '0' },
  reset: { address: 3, bits: '7' },
};
const FIELDS = [
  ...Object.entries(WRITABLE).map(([name, field]) => ({ name, ...field, writable: true })),
  { name: 'meter', table: 'input', address: 50 },
];

module.exports = {
  on: 'ours',
  chance: 0.5,
  join(plant, line) {
    const { pick, chance } = plant.random;
    const devices = Devices.on(plant, line);
    const map = plant.configure('map', { fields: FIELDS, joinWrites: chance(0.5) });
    const id = plant.add('modbus', { port: line.port, map, timeoutMs: TIMEOUT_MS, retries: pick(0, 1) });

    function read(unitid) {
      const input = plant.red.inject(id, { payload: { unitid, ...devices.pickUrgency() } });
      const [holding, meter] = [devices.askedToRead(id, unitid, 3, 0), devices.askedToRead(id, unitid, 4, 50)];
      plant.finally(() => {
        const values = input?.output?.payload;
        if (!values) return;
        holding([values.a, values.b], input.endedAt);
        meter([values.meter], input.endedAt);
      });
    }
    function write(unit) {
      const names = pick(['a'], ['b', 'a'], ['run'], ['reset'], ['a', 'reset']);
      const write = Object.fromEntries(names.map((name) => [name, WRITABLE[name].bits ? chance(0.5) : plant.serial()]));
      const input = plant.red.inject(id, { payload: { unitid: unit, write, ...devices.pickUrgency() } });
      if (!input) return;
      for (const [name, given] of Object.entries(write)) {
        const { address, bits } = WRITABLE[name];
        const part = bits ? { mask: 1 << bits, value: given << bits } : { value: given };
        devices.askedToWrite({ unit, address, ...part, outcome: () => outcomeOf(input) });
      }
    }

    return { weight: 3, act: () => pick(read, write, write)(devices.pickUnit()) };
  },
};
