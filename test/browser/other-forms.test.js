'use strict';
const assert = require('node:assert/strict');
const { flowOf, useEditor } = require('./editor');

/** The host's answer is played by the test, since the machine that runs it may have no buses. */
const HOST = {
  spi: [
    { busNumber: 0, chipSelect: 0, path: '/dev/spidev0.0', usable: true },
    { busNumber: 3, chipSelect: 1, path: '/dev/spidev3.1', usable: false },
  ],
  i2c: [{ busNumber: 1, path: '/dev/i2c-1', usable: true, clockHz: 400000 }],
  gpio: [{ number: 4, label: 'pinctrl-rp1', path: '/dev/gpiochip4', usable: true }],
  serial: [],
};

describe('the other forms', () => {
  const use = useEditor();
  before(() => use.editor.page.route('**/max3109/host*', (route) => route.fulfill({ json: HOST })));

  async function open(id, nodes = {}, options = undefined) {
    await use.editor.load(flowOf(nodes, options));
    await use.editor.open(id);
    return use.editor;
  }

  it("offer the host's buses, chip selects and GPIO chips", async () => {
    const editor = await open('bus');
    await editor.set({ kind: 'i2c' });
    await editor.form.getByRole('button', { name: 'i2c-1 400 kHz', pressed: true }).waitFor();
    await editor.set({ kind: 'spi' });
    await editor.form.getByRole('button', { name: 'spidev3' }).click();
    await editor.form.getByText('may not open').waitFor();
    await editor.save();

    await editor.open('chip');
    await editor.set({ irqLine: '25' });
    for (const name of ['/dev/spidev3.1', 'pinctrl-rp1']) await editor.form.getByRole('button', { name }).click();
    await editor.save();
    const [{ busNumber }, { chipSelect, gpioChip }] = [await editor.saved('bus'), await editor.saved('chip')];
    assert.deepEqual([busNumber, chipSelect, gpioChip], ['3', '1', 'pinctrl-rp1']);
  });

  it('turn the straps into the I2C address, and back', async () => {
    const editor = await open('chip', {}, { bus: { kind: 'i2c' } });
    assert.equal(await editor.field('chipSelect').isVisible(), false);
    await editor.set({ a1: 'SDA' });
    assert.equal(await editor.field('address').inputValue(), '0x60');
    await editor.set({ address: '0xCC' });
    assert.deepEqual([await editor.field('a1').inputValue(), await editor.field('a0').inputValue()], ['VL', 'SCL']);
    assert.match(await editor.textOf('[data-addresses]'), /0x66.*0x56/);
  });

  it('detect the chip only when asked, and say that it is simulated', async () => {
    const { editor } = use;
    let asked = 0;
    editor.page.on('request', (request) => (asked += Number(request.url().endsWith('max3109/detect'))));
    await open('chip');
    await editor.set({ clockHz: '9 MHz' });
    assert.equal(asked, 0);
    await editor.field('detect').click();
    await editor.form.locator('[data-detected]', { hasText: 'clockHz is 9 MHz' }).waitFor();
    await editor.set({ clockHz: '4 MHz' });
    await editor.field('detect').click();
    await editor.form.getByText('This chip is simulated, so no wiring was checked.').waitFor();
    await editor.set({ chipSelect: '1' });
    assert.equal(await editor.textOf('[data-detected]'), '');
  });

  it('show which pins are taken, and refuse a second owner', async () => {
    const editor = await open('relay', {
      door: ['gpio-in', { chip: 'chip', pin: 2, name: 'Door' }],
      relay: ['gpio-out', { chip: 'chip', pin: 3 }],
    });
    const pins = await editor.form.getByRole('radio').allInnerTexts();
    const having = (word) => [...pins.keys()].filter((pin) => pins[pin].includes(word));
    assert.deepEqual([having('Door'), having('timer'), having('clock')], [[2], [1, 5], [0, 4]]);

    await editor.form.getByRole('radio', { checked: true }).press('ArrowLeft');
    assert.match(await editor.notes('pin'), /Pin 2 has two owners/);
    await editor.save();
    assert.deepEqual(await editor.invalid(), ['door', 'relay']);
  });

  it('take a watchdog only with a safe level', async () => {
    const editor = await open('relay', { relay: ['gpio-out', { chip: 'chip', pin: 3 }] });
    await editor.set({ watchdogMs: '500' });
    assert.match(await editor.notes('watchdogMs'), /no Safe level/);
    await editor.set({ safeLevel: '0' });
    await editor.save();
    const { safeLevel, watchdogMs } = await editor.saved('relay');
    assert.deepEqual([safeLevel, watchdogMs, await editor.invalid()], ['0', '500', []]);
  });

  it("work out a timer's frequency from its UART's rate", async () => {
    const editor = await open('timer', {
      uart: ['uart', { chip: 'chip' }],
      in: ['in', { port: 'uart' }],
      timer: ['gpio-out', { chip: 'chip', pin: 1, mode: 'timer', frequency: 50 }],
    });
    assert.match(await editor.textOf('[data-signal]'), /50 Hz.*UART0/);
    await editor.set({ frequency: '100' });
    assert.match(await editor.notes('frequency'), /75 Hz or 150 Hz/);
    await editor.form.getByRole('radio', { name: 'GPIO5' }).click();
    assert.equal(await editor.textOf('[data-signal]'), 'Runs at 100 Hz.');
  });

  it('build a list of Modbus values that the meter then answers', async () => {
    const nodes = { uart: ['uart', { chip: 'chip' }], meter: ['modbus', { port: 'uart', wires: [['debug']] }] };
    const { editor } = use;
    await editor.load([
      ...flowOf(nodes, { bus: { wiring: 'devices' } }),
      { id: 'debug', type: 'debug', z: 'tab', x: 500, y: 50 },
    ]);
    await editor.open('meter');
    const cell = (column, row) => editor.form.getByLabel(`${column} of value ${row}`);
    for (const [row, [name, address]] of [
      ['spare', '2'],
      ['volts', '0'],
      ['model', '16'],
    ].entries()) {
      await editor.form.getByRole('button', { name: 'Add a value' }).click();
      assert.match(await editor.notes('fields'), new RegExp(`Field ${row + 1}: Name is missing`));
      await cell('Name', row + 1).fill(name);
      await cell('Address', row + 1).fill(address);
      if (row === 0) await cell('Type', 1).selectOption('float32');
    }
    await cell('Type', 3).selectOption('string');
    await cell('Registers', 3).fill('8');
    await editor.form.getByRole('button', { name: 'Remove value 1' }).click();
    assert.equal(await editor.field('address').isVisible(), false);
    await editor.set({ pollMs: '1 s' });
    await editor.save();

    await editor.page.locator('#red-ui-header-button-deploy').click();
    const [{ payload }] = await editor.red.received('debug');
    assert.deepEqual({ ...payload, volts: Math.round(payload.volts / 10) }, { volts: 23, model: 'MAX3109 SIM EM-1' });
  });

  it('show a remote serial port only its own settings, and an ASCII line its framing', async () => {
    const editor = await open('gateway', {
      uart: ['uart', { chip: 'chip' }],
      gateway: ['gateway', { port: 'uart', tcpPort: 0 }],
    });
    await editor.set({ mode: 'rfc2217' });
    await editor.form.locator('summary').click();
    const shown = (...names) => Promise.all(names.map((name) => editor.field(name).isVisible()));
    assert.deepEqual(await shown('host', 'allow', 'idleMs', 'maxClients', 'writable'), [
      true,
      true,
      true,
      false,
      false,
    ]);
    await editor.picture('rfc2217');
    await editor.save();
    await editor.open('uart');
    await editor.set({ preset: 'modbusAscii' });
    await editor.picture('ascii');
    await editor.save();
    const { modbusFraming, dataBits } = await editor.saved('uart');
    assert.deepEqual([modbusFraming, Number(dataBits), await editor.invalid()], ['ascii', 7, []]);
  });

  it('warn of a gateway that is open to all, and refuse a bad range', async () => {
    const editor = await open('gateway', {
      uart: ['uart', { chip: 'chip' }],
      gateway: ['gateway', { port: 'uart', tcpPort: 0 }],
    });
    // Typed, but never deployed.
    await editor.set({ host: '0.0.0.0' });
    assert.match(await editor.notes('allow'), /Anyone who can reach/);
    await editor.set({ allow: '10.0.0.0/33' });
    assert.match(await editor.notes('allow'), /no IP address or range/);
    await editor.cancel();
    assert.deepEqual(await editor.invalid(), []);
  });
});
