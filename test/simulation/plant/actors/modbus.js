'use strict';
// A Modbus node that reads, writes and broadcasts by address.
const assert = require('node:assert/strict');
const { Devices, outcomeOf, TIMEOUT_MS } = require('../devices');

module.exports = {
  on: 'ours',
  chance: 0.7,
  join(plant, line) {
    const { pick, between, chance } = plant.random;
    const devices = Devices.on(plant, line);
    const id = plant.add('modbus', { port: line.port, timeoutMs: TIMEOUT_MS, retries: pick(0, 0, 1) });
    const checks = [];

    function ask(request) {
      const input = plant.red.inject(id, { payload: { ...request, ...devices.pickUrgency() } });
      if (input && plant.calm) checks.push(() => assert.ifError(input.ends[0]));
      return input;
    }
    function read(unitid, fc, address) {
      const input = ask({ unitid, fc, address, quantity: between(1, 2) });
      const got = devices.askedToRead(id, unitid, fc, address);
      plant.finally(() => input?.output && got(input.output.payload, input.endedAt));
    }
    function write(unit, address) {
      const values = Array.from({ length: between(1, 2) }, () => plant.serial());
      const input = ask({ unitid: unit, fc: values.length > 1 ? 16 : 6, address, value: values });
      if (!input) return;
      values.forEach((value, i) =>
        devices.askedToWrite({ unit, address: address + i, value, outcome: () => outcomeOf(input) }),
      );
    }

    return {
      weight: 3,
      act() {
        for (let n = between(1, 3); n > 0; n--) {
          if (chance(0.5)) read(devices.pickUnit(), pick(3, 3, 4), between(0, 2));
          else write(chance(0.15) ? 0 : devices.pickUnit(), between(0, 2));
        }
      },
      green: () => checks.forEach((check) => check()),
    };
  },
};
