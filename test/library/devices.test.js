'use strict';
const assert = require('node:assert/strict');
const { once } = require('node:events');
const { useChips } = require('./rig');

describe("the library's devices", () => {
  const open = useChips();
  const map = { fields: [{ name: 'speed', address: 0, unit: 'rpm', writable: true, max: 100 }] };

  it('share a UART with other devices alone, and free it after the last', async () => {
    const chip = await open({ wiring: 'maps' });
    const [fans, pumps] = await Promise.all(['1', 'pump=2'].map((units) => chip.openDevices({ units, map })));
    await assert.rejects(chip.openSlave({ unitid: 9 }), { code: 'CONFLICT' });
    await assert.rejects(chip.openDevices({ units: 3 }), /needs the option map/);
    await assert.rejects(chip.openDevices({ unitid: 3, map }), /no option "unitid"/);
    await pumps.write('pump', { speed: 7 });
    await assert.rejects(fans.write(1, { speed: 101 }), /above its max/);
    assert.deepEqual(pumps.snapshot(), [{ name: 'pump', unitid: 2, online: true, values: { speed: 7 } }]);
    await fans.close();
    await assert.rejects(fans.write(1, { speed: 1 }), { code: 'CLOSED' });
    await pumps.close();
    await chip.openSlave({ unitid: 9 });
    await assert.rejects(chip.openDevices({ map }), { code: 'CONFLICT' });
  });

  it("speak to the program's own MQTT client", async () => {
    const chip = await open({ wiring: 'maps' });
    const fans = await chip.openDevices({ units: 'fan=1', map, mqttPrefix: 'hall' });
    await once(fans, 'values');
    await fans.receive({ topic: 'hall/fan/set/speed', payload: Buffer.from('42') });
    const published = [];
    fans.on('publish', (message) => published.push(message)).connected();
    assert.deepEqual(published, [
      { topic: 'hall/fan/state', payload: { speed: 42 }, qos: 0, retain: true },
      { topic: 'hall/fan/online', payload: 'online', qos: 1, retain: true },
    ]);
  });
});
