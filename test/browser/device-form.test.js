'use strict';
const assert = require('node:assert/strict');
const { flowOf, useEditor } = require('./editor');

const fields = Array.from({ length: 6 }, (_, i) => ({ name: `v${i}`, address: 2 * i, dataType: 'float32' }));
const SITE = {
  uart: ['uart', { chip: 'chip', baud: 19200, parity: 'even' }],
  map: ['map', { name: 'Meter', fields }],
  meters: ['device', { port: 'uart', map: 'map', units: '1-12', pollMs: 1000, timeoutMs: 60 }],
  other: ['modbus', { port: 'uart', unitid: 20, quantity: 12, pollMs: 1000, timeoutMs: 60 }],
};

describe("the device node's form", () => {
  const use = useEditor();

  it("shows the load of all the line's polls and a command's wait, and warns when it cannot keep up", async () => {
    const { editor } = use;
    await editor.load(flowOf(SITE, { bus: { kind: 'simulator', wiring: 'maps' } }));
    await editor.open('meters');
    // A word takes 0.573 ms. A read is 3.5 + 8 + 29 words and 10 ms, or 33.2 ms, and there are 13 each second.
    assert.match(await editor.textOf('[data-load]'), /about 43% .* up to 33 ms .* or 67 ms/);
    assert.equal(await editor.notes('pollMs'), '');
    await editor.set({ pollMs: '200', mqttPrefix: 'site/meters', discovery: true });
    assert.match(await editor.notes('pollMs'), /cannot keep up.* 203%/);
    await editor.picture('device');
    await editor.set({ units: '${METERS}' });
    assert.match(await editor.textOf('[data-load]'), /none of them is a variable/);
    await editor.set({ units: 'a=1, b=1', mqttPrefix: 'site/#' });
    assert.match(await editor.notes('units'), /unit 1 twice/);
    assert.match(await editor.notes('mqttPrefix'), /no \+ or #/);
    await editor.cancel();
  });

  it("takes a command's worst wait from every node that asks the line", async () => {
    const { editor } = use;
    // A request and the gap before it are 11.5 words, or 7 ms.
    for (const [more, expected] of [
      [['gateway', { port: 'uart', tcpPort: 0, timeoutMs: 800 }], /about 43% .* or 807 ms[^.]*\.$/],
      [['modbus', { port: 'uart' }], /about 43% .* or 1007 ms[^.]*\.$/],
      [['device', { port: 'uart', map: 'map', units: '${DRIVES}', timeoutMs: 300 }], /or 307 ms.* leaves out 1 /],
    ]) {
      await editor.load(flowOf({ ...SITE, more }, { bus: { kind: 'simulator', wiring: 'maps' } }));
      await editor.open('meters');
      assert.match(await editor.textOf('[data-load]'), expected);
      await editor.cancel();
    }
  });

  it('counts the characters of Modbus ASCII', async () => {
    const { editor } = use;
    await editor.load(flowOf({ ...SITE, uart: ['uart', { ...SITE.uart[1], modbusFraming: 'ascii' }] }));
    await editor.open('meters');
    // 3.5 + 17 + 59 words and 10 ms.
    assert.match(await editor.textOf('[data-load]'), /about 72% .* up to 56 ms/);
    await editor.cancel();
  });

  it("saves a field's period and deadband from the map's form", async () => {
    const { editor } = use;
    await editor.load(flowOf(SITE));
    await editor.open('map');
    await editor.form.getByLabel('More of field 1').click();
    await editor.form.getByLabel('Own period in ms').first().fill('200');
    await editor.form.getByLabel('Deadband').first().fill('0.5');
    await editor.picture('map-period');
    await editor.save();
    const { pollMs, deadband } = (await editor.saved('map')).fields[0];
    assert.deepEqual([pollMs, deadband], ['200', '0.5']);
  });
});
