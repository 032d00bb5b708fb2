'use strict';
const assert = require('node:assert/strict');
const { until } = require('../support/until');
const { flowOf, useEditor } = require('./editor');

const map = ['map', { fields: [{ name: 'volts', address: 0, unit: 'V' }] }];

describe("the forms of a site's other parts", () => {
  const use = useEditor();

  it('set a new device node up on simulated devices', async () => {
    const { editor } = use;
    await editor.load(flowOf({ map }).filter(({ id }) => !['bus', 'chip'].includes(id)));
    const id = await editor.drop('max3109-device');
    await editor.open(id);
    assert.equal(await editor.form.locator('[data-answer="wiring"]').inputValue(), 'maps');
    await editor.set({ map: 'map', units: '1-3' });
    await editor.picture('device-card');
    await editor.save();
    await editor.deploy();
    await until(() => editor.red.status(id)?.text === '3 of 3 online', 'three units');
  });

  it('lead a route to a slave node, which then needs no UART, and count pulses', async () => {
    const { editor } = use;
    const nodes = {
      uart: ['uart', { chip: 'chip' }],
      gateway: ['gateway', { port: 'uart', host: '127.0.0.1', tcpPort: 0, routes: [{ from: 100, to: 1 }] }],
      total: ['slave', { name: 'Total' }],
      pin: ['gpio-in', { chip: 'chip', pin: 3 }],
    };
    await editor.load(flowOf(nodes));
    const isValid = () => editor.page.evaluate("RED.nodes.node('total').valid");
    assert.equal(await isValid(), false);
    await editor.open('gateway');
    await editor.form.getByLabel(/UART or slave/).selectOption({ label: 'Slave: Total' });
    await editor.picture('route-to-slave');
    await editor.save();
    assert.deepEqual((await editor.saved('gateway')).routes, [{ from: 100, slave: 'total' }]);
    await until(isValid, 'a valid slave');

    await editor.open('pin');
    assert.equal(await editor.field('edge').isVisible(), false);
    await editor.set({ mode: 'count', edge: 'falling', reportMs: '500' });
    await editor.picture('count');
    await editor.save();
    await editor.deploy();
    const shows = () => ['total', 'pin'].map((id) => editor.red.status(id)?.text).join();
    await until(() => shows() === 'by route: not asked yet,0 pulses', shows);
  });
});
