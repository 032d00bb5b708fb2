'use strict';
const assert = require('node:assert/strict');
const { flowOf, useEditor } = require('./editor');

describe('the UART form', () => {
  const use = useEditor();

  async function open(settings = {}, others = {}, options = undefined) {
    const { editor } = use;
    await editor.load(
      flowOf({ uart: ['uart', { chip: 'chip', ...settings }], in: ['in', { port: 'uart' }], ...others }, options),
    );
    await editor.open('uart');
    return editor;
  }

  it('compiles on every change, and stores only what was changed', async () => {
    const editor = await open({}, {}, { chip: { pll: 'off' } });
    await editor.set({ baud: '100k', dataBits: '7', parity: 'even' });
    assert.match(await editor.textOf('[data-rate]'), /99632\.4 baud\s+0\.368% slow.*bypassed.*2 \+ 5\/16/s);
    const { LCR, BRGConfig, DIVLSB, CLKSource } = await editor.registers();
    assert.deepEqual([LCR, BRGConfig, DIVLSB, CLKSource], ['0x1A', '0x05', '0x02', '0x1A']);
    await editor.save();
    const changed = { baud: '100k', dataBits: '7', parity: 'even' };
    assert.deepEqual(await editor.saved('uart'), { id: 'uart', type: 'max3109-uart', chip: 'chip', ...changed });
    await editor.page.evaluate(`RED.actions.invoke('core:undo')`);
    assert.deepEqual(await editor.saved('uart'), { id: 'uart', type: 'max3109-uart', chip: 'chip' });
  });

  it('shows a problem beside its field with the remedy, and marks the node and its users until it is mended', async () => {
    const editor = await open();
    await editor.field('baud').pressSequentially('24000000');
    assert.match(await editor.notes('baud'), /out of reach.*fit a 4 MHz crystal/s);
    assert.match(await editor.field('baud').getAttribute('class'), /input-error/);
    await editor.save();
    assert.deepEqual(await editor.invalid(), ['in', 'uart']);
    await editor.open('chip');
    await editor.set({ clockHz: '4 MHz' });
    await editor.save();
    assert.deepEqual(await editor.invalid(), []);
  });

  it('opens on the tab that holds a problem', async () => {
    const editor = await open({ rs485: true, flow: 'rtscts' });
    assert.equal(await editor.form.getByRole('tab', { selected: true }).innerText(), 'Flow control');
    assert.match(await editor.notes('flow'), /RTS\/CTS.*RS-485/);
  });

  it('shares the clock only with a port that an enabled node uses', async () => {
    const fast = ['uart', { chip: 'chip', uart: 1, baud: 1500000 }];
    for (const [user, expected] of [
      [{}, '0x16'],
      [{ d: true }, '0x1A'],
    ]) {
      const editor = await open({}, { fast, user: ['in', { port: 'fast', ...user }] });
      assert.equal((await editor.registers()).CLKSource, expected);
    }
  });

  it('counts a user in a subflow only if that has an instance', async () => {
    const { editor } = use;
    const fast = { fast: ['uart', { chip: 'chip', uart: 1, baud: 1500000 }], user: ['in', { port: 'fast', z: 'sub' }] };
    const flow = [
      { id: 'sub', type: 'subflow', name: 'Sub', in: [], out: [] },
      ...flowOf({ uart: ['uart', { chip: 'chip' }], ...fast }),
    ];
    for (const [instances, expected] of [
      [[], '0x1A'],
      [[{ id: 'one', type: 'subflow:sub', z: 'tab', x: 100, y: 100, wires: [] }], '0x16'],
    ]) {
      await editor.load([...flow, ...instances]);
      await editor.open('uart');
      assert.equal((await editor.registers()).CLKSource, expected);
    }
  });

  it('refuses a second set of settings for one UART only while both are in use', async () => {
    const editor = await open({}, { twin: ['uart', { chip: 'chip' }], user: ['in', { port: 'twin' }] });
    assert.match(await editor.notes('uart'), /UART0 has two/);
    await editor.cancel();
    assert.deepEqual(await editor.invalid(), ['in', 'twin', 'uart', 'user']);
    await editor.open('user');
    await editor.set({ port: 'uart' });
    await editor.save();
    assert.deepEqual(await editor.invalid(), []);
  });

  it('shows only the fields that apply', async () => {
    const editor = await open();
    const visible = (...names) => Promise.all(names.map((name) => editor.field(name).isVisible()));
    assert.deepEqual(await visible('delimiter', 'length', 'prefixType'), [true, false, false]);
    await editor.set({ delimiter: '\\q', split: 'length', length: '8' });
    assert.deepEqual(await visible('delimiter', 'length', 'prefixType'), [false, true, false]);
    await editor.save();
    assert.deepEqual(await editor.invalid(), []);
  });

  it('has presets that are valid in any order', async () => {
    const editor = await open();
    for (const [preset, baud, LCR, MODE1, FlowCtrl] of [
      ['modbus', '19200', '0x1B', '0x10', '0x00'],
      ['modem', '115200', '0x03', '0x00', '0x03'],
      ['dmx', '250000', '0x07', '0x10', '0x00'],
      ['nmea', '4800', '0x03', '0x00', '0x00'],
      ['midi', '31250', '0x03', '0x00', '0x00'],
      ['console', '115200', '0x03', '0x00', '0x00'],
    ]) {
      await editor.set({ preset });
      const registers = await editor.registers();
      assert.equal(await editor.field('baud').inputValue(), baud);
      assert.deepEqual(registers, { ...registers, LCR, MODE1, FlowCtrl }, preset);
    }
  });

  it('gives the time left before an overrun, and the RS-485 delays in microseconds', async () => {
    const editor = await open({
      baud: 100000,
      flow: 'xonxoff',
      haltLevel: 112,
      rs485: true,
      setupBits: 3,
      holdBits: 1,
    });
    await editor.tab('Flow control');
    assert.match(await editor.textOf('[data-fifo]'), /resume 48.*halt 112.*16 words.*1\.6 ms/s);
    await editor.tab('RS-485');
    assert.match(await editor.textOf('[data-timing]'), /3 bits\s30 µs.*1 bit\s10 µs/s);
  });

  it('warns of a bus that is too slow, and stays valid', async () => {
    const { editor } = use;
    // Nothing uses the port, so no device of this host is opened.
    await editor.load(
      flowOf({ uart: ['uart', { chip: 'chip', baud: 921600 }] }, { bus: { kind: 'spi', speed: '400 kHz' } }),
    );
    await editor.open('uart');
    assert.match(await editor.notes('baud'), /SPI at 400 kHz is too slow/);
    await editor.save();
    assert.deepEqual(await editor.invalid(), []);
  });

  it('takes environment variables in fields and lists, and then claims no rate', async () => {
    const editor = await open();
    await editor.set({ baud: '${BAUD}' });
    await editor.field('stopBits').selectOption({ label: 'Variable…' });
    assert.match(await editor.notes('stopBits'), /Type the name/);
    await editor.form.getByRole('textbox', { name: 'Name of the environment variable' }).fill('STOP');
    assert.match(await editor.textOf('[data-rate]'), /checked at deploy/);
    await editor.save();
    const { baud, stopBits } = await editor.saved('uart');
    assert.deepEqual([baud, stopBits, await editor.invalid()], ['${BAUD}', '${STOP}', []]);
  });

  it('stores a 0 or a false that has been emptied', async () => {
    const editor = await open({ multidrop: true, station: 0, echoSuppression: false });
    await editor.tab('RS-485');
    await editor.set({ station: '', echoSuppression: '' });
    await editor.save();
    const { station, echoSuppression } = await editor.saved('uart');
    assert.deepEqual([station, echoSuppression], ['', '']);
  });

  it('moves between its tabs by keyboard', async () => {
    const editor = await open();
    await editor.field('modbusFraming').focus();
    for (const key of ['Tab', 'ArrowLeft', 'ArrowRight', 'ArrowRight', 'Tab']) await editor.page.keyboard.press(key);
    assert.equal(await editor.page.evaluate('document.activeElement.id'), 'node-config-input-flow');
  });
});
