'use strict';
const assert = require('node:assert/strict');
const { flowOf, useEditor } = require('./editor');

const UARTS = { uart: ['uart', { chip: 'chip' }], second: ['uart', { chip: 'chip', uart: 1 }] };

describe('the forms of the slave, the listener and the gateway', () => {
  const use = useEditor();

  it('refuse a slave beside a master, with the reason, until one has moved', async () => {
    const { editor } = use;
    const nodes = {
      slave: ['slave', { port: 'uart' }],
      listen: ['listen', { port: 'uart' }],
      master: ['modbus', { port: 'uart', name: 'Boiler' }],
    };
    await editor.load(flowOf({ ...UARTS, ...nodes }));
    assert.deepEqual(await editor.invalid(), ['listen', 'slave']);
    await editor.open('slave');
    assert.match(await editor.notes('port'), /"Boiler" sends on the same UART/);
    await editor.picture('slave');
    await editor.cancel();
    await editor.open('master');
    assert.match(await editor.notes('port'), /has a master of its own/);
    await editor.set({ port: 'second' });
    assert.equal(await editor.notes('port'), '');
    await editor.save();
    assert.deepEqual(await editor.invalid(), []);
    await editor.open('listen');
    await editor.set({ unitid: '1 to 3' });
    assert.match(await editor.notes('unitid'), /Write it as 1, 5-7/);
    await editor.picture('listen');
    await editor.cancel();
  });

  it("save a slave's identity as one object", async () => {
    const { editor } = use;
    await editor.load(flowOf({ ...UARTS, slave: ['slave', { port: 'uart', identity: { revision: '1.0' } }] }));
    await editor.open('slave');
    await editor.form.locator('details').evaluate((details) => (details.open = true));
    await editor.form.getByLabel('Vendor').fill('Müller');
    assert.match(await editor.notes('identity'), /only ASCII/);
    await editor.form.getByLabel('Vendor').fill('Example');
    await editor.picture('slave-identity');
    await editor.save();
    assert.deepEqual((await editor.saved('slave')).identity, {
      vendorName: 'Example',
      productCode: '',
      revision: '1.0',
    });
  });

  it('set up a second master, with a route and a limit on writes', async () => {
    const { editor } = use;
    await editor.load(flowOf({ ...UARTS, gateway: ['gateway', { port: 'uart', tcpPort: 0 }] }));
    await editor.open('gateway');
    await editor.set({ mode: 'serial', writable: '1:40001..2' });
    assert.equal(await editor.field('tcpPort').isVisible(), false);
    assert.match(await editor.notes('from'), /Master's port is not set/);
    assert.match(await editor.notes('writable'), /1:100-110/);
    await editor.set({ from: 'second', writable: '11:100' });
    await editor.form.getByRole('button', { name: 'Add a route' }).click();
    await editor.form.getByLabel("Client's unit of route 1").fill('11');
    await editor.form.getByLabel("Device's unit of route 1").fill('1');
    await editor.form.getByLabel('UART or slave of route 1').selectOption('second');
    assert.match(await editor.notes('from'), /UART of the devices too/);
    await editor.form.getByLabel('UART or slave of route 1').selectOption('');
    await editor.picture('gateway');
    await editor.save();
    const { routes, from, waitMs, deadMs, unitZero } = await editor.saved('gateway');
    assert.deepEqual([routes, from], [[{ from: '11', to: '1' }], 'second']);
    assert.deepEqual([waitMs, deadMs, unitZero], [undefined, undefined, undefined]);
    await editor.deploy();
    await editor.red.shows('green', 'gateway');
  });

  it('give the safer defaults to a new gateway only', async () => {
    const { editor } = use;
    await editor.load(flowOf(UARTS));
    const { waitMs, deadMs, unitZero } = await editor.saved(await editor.drop('max3109-gateway'));
    assert.deepEqual([waitMs, deadMs, unitZero], [2000, 5000, 'refuse']);
  });
});
