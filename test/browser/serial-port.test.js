'use strict';
const assert = require('node:assert/strict');
const { flowOf, useEditor } = require('./editor');

const BY_ID = '/dev/serial/by-id/usb-FTDI_FT232R_USB_UART_A10KZP45-if00-port0';
const HOST = {
  spi: [],
  i2c: [],
  gpio: [],
  serial: [{ path: '/dev/ttyMAX0' }, { path: BY_ID, detail: '/dev/ttyUSB0' }],
};

describe('a serial port in the editor', function () {
  this.timeout(180_000);
  const use = useEditor();
  before(() => use.editor.page.route('**/max3109/host*', (route) => route.fulfill({ json: HOST })));
  const offer = (path) => use.editor.form.locator(`.max3109-devices [data-value="${path}"]`);

  it("is set up in a node's card, as a UART without a chip", async () => {
    const { editor } = use;
    await editor.load([{ id: 'tab', type: 'tab', label: 'Flow' }]);
    await editor.open(await editor.drop('max3109-modbus'));
    await editor.form.locator('[data-answer="where"]').selectOption('serial');
    await editor.form.locator('.max3109-setup .max3109-problem', { hasText: 'is missing' }).waitFor();
    await offer(BY_ID).click();
    await editor.picture('setup-serial');
    await editor.save();
    const flow = await editor.flow();
    assert.deepEqual(flow.map(({ type }) => type).sort(), ['max3109-modbus', 'max3109-uart', 'tab']);
    const { path, chip, rs485 } = flow.find(({ type }) => type === 'max3109-uart');
    assert.deepEqual([path, chip, rs485], [BY_ID, '', true]);
    assert.deepEqual(await editor.invalid(), []);
  });

  it("is chosen in the UART's form, which then refuses what needs the chip", async () => {
    const { editor } = use;
    await editor.load(flowOf({ uart: ['uart', { chip: 'chip', invertRx: true }], in: ['in', { port: 'uart' }] }));
    await editor.open('uart');
    await offer('/dev/ttyMAX0').click();
    assert.equal(await editor.textOf('[data-row~="uart"] label'), 'Preset');
    await editor.tab('Line');
    assert.match(await editor.notes('invertRx'), /needs the chip on SPI or I2C/);
    await editor.picture('uart-serial');
    await editor.set({ path: '${SERIAL_PORT}' });
    await editor.form.locator('[data-row~="invertRx"] .max3109-warning').waitFor();
    await editor.set({ invertRx: false, path: 'ttyUSB0' });
    assert.match(await editor.notes('path'), /names no serial port/);
    await editor.set({ path: '/dev/ttyMAX0' });
    await editor.save();
    assert.deepEqual(await editor.invalid(), []);
  });

  it('makes no chip for a new UART that is given a path', async () => {
    const { editor } = use;
    await editor.load([{ id: 'tab', type: 'tab', label: 'Flow' }]);
    await editor.page.evaluate("RED.editor.editConfig('', 'max3109-uart', '_ADD_')");
    await editor.shown('max3109-uart');
    assert.equal(await editor.notes('chip'), '');
    await editor.set({ path: '/dev/ttyUSB0' });
    await editor.save();
    assert.deepEqual((await editor.flow()).map(({ type }) => type).sort(), ['max3109-uart', 'tab']);
  });

  it('leaves a UART and a status node invalid that have neither it nor a chip', async () => {
    const { editor } = use;
    const onPort = { serial: ['uart', { path: '${SERIAL_PORT}' }], health: ['status', { port: 'serial' }] };
    await editor.load(flowOf({ uart: ['uart'], status: ['status'], ...onPort }));
    assert.deepEqual(await editor.invalid(), ['status', 'uart']);
  });
});
