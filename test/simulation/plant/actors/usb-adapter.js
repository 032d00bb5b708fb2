'use strict';
// A Modbus node on a serial port beside the chip. Its adapter is late, may echo, and may be unplugged.
const assert = require('node:assert/strict');
const { sealed, show } = require('../../../modbus/wire');
const { MemoryAdapter } = require('../../../serial/memory-adapter');

module.exports = {
  on: 'chip',
  chance: 0.25,
  join(plant) {
    const { pick, chance } = plant.random;
    const adapter = new MemoryAdapter({ echoes: chance(0.5), handOverMs: pick(1, 16) });
    Object.defineProperty(adapter, 'now', { get: () => plant.now });
    plant.host.platform.openSerial = () => adapter.open();
    const port = plant.configure('uart', { path: '/dev/ttyUSB0', baud: 38400, rs485: true, guardMs: 0, lateMs: 0 });
    const id = plant.add('modbus', { port, timeoutMs: 40 });
    /** All that unit 1's only register has held. */
    const held = [0];
    const asked = [];
    adapter.hears = (request, at) => {
      if (request[0] !== 1) return;
      if (request[1] === 6) held.push(request.readUInt16BE(4));
      adapter.send(request[1] === 6 ? request : sealed(show([1, 3, 2, held.at(-1) >> 8, held.at(-1) & 0xff])), at + 2);
    };

    return {
      act() {
        if (plant.rough && !plant.calm && chance(0.2)) {
          adapter.plugged = false;
          setTimeout(() => (adapter.plugged = true), 20);
          plant.upsets.push({ kind: 'line', at: plant.now });
        }
        const unitid = plant.calm ? 1 : pick(1, 1, 2);
        const payload = chance(0.5) ? { unitid, fc: 6, value: plant.serial() } : { unitid, fc: 3 };
        asked.push({ payload, calm: plant.calm, input: plant.red.inject(id, { payload }) });
      },

      values() {
        for (const { payload, input } of asked.filter(({ input }) => input?.output)) {
          const [value] = input.output.payload;
          assert(payload.unitid === 1 && held.includes(value), `${id} gave ${value} for ${JSON.stringify(payload)}.`);
        }
        assert.deepEqual(
          held,
          [...new Set(held)].sort((a, b) => a - b),
          `${id} wrote twice, or out of order.`,
        );
      },

      green: () => asked.forEach(({ calm, input }) => calm && assert.ifError(input?.ends[0])),
    };
  },
};
