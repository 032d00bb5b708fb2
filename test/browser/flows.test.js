'use strict';
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { name: PACKAGE } = require('../../package.json');
const { until } = require('../support/until');
const { EVERY_TYPE, flowOf, useEditor } = require('./editor');

const IDS = ['bus', 'chip', ...Object.keys(EVERY_TYPE)];
const readIcon = (name) => fs.readFileSync(path.join(__dirname, '../../icons', name), 'utf8');

/** From the datasheet's register map. */
const ADDRESSES = {
  ...{ IRQEn: 0x01, LSRIntEn: 0x03, SpclChrIntEn: 0x05, MODE1: 0x09, MODE2: 0x0a, LCR: 0x0b, RxTimeOut: 0x0c },
  ...{ HDplxDelay: 0x0d, IrDA: 0x0e, FlowLvl: 0x0f, FlowCtrl: 0x13, XON1: 0x14, XON2: 0x15, XOFF1: 0x16, XOFF2: 0x17 },
  ...{ PLLConfig: 0x1a, BRGConfig: 0x1b, DIVLSB: 0x1c, DIVMSB: 0x1d, CLKSource: 0x1e },
};

describe('the editor, with whole flows', function () {
  this.timeout(180_000);
  const use = useEditor();

  /** Opens and saves each node, and asserts that the flow is then exactly what it was. */
  async function resave(flow, ids) {
    const { editor } = use;
    await editor.load(flow);
    assert.deepEqual(await editor.invalid(), []);
    const before = await editor.flow();
    for (const id of ids) {
      await editor.open(id);
      assert.equal(await editor.form.locator('.max3109-problem').count(), 0, id);
      await editor.save();
      assert.equal(await editor.page.evaluate('RED.nodes.dirty()'), false, `${id} was changed`);
    }
    assert.deepEqual(await editor.flow(), before);
  }

  it('builds a port from nothing through the forms, deploys it, and shows its data', async () => {
    const { editor } = use;
    const { page, red } = editor;
    await editor.load([{ id: 'tab', type: 'tab', label: 'Flow' }]);
    const canvas = page.locator('#red-ui-workspace-chart');
    await page.locator('[data-palette-type="max3109-in"]').hover();
    await page.mouse.down();
    const { x, y } = await canvas.boundingBox();
    await page.mouse.move(x + 200, y + 200, { steps: 20 });
    await page.mouse.up();
    await canvas.locator('.red-ui-flow-node-group').dblclick({ force: true });
    await editor.shown('max3109-in');

    for (const type of ['uart', 'chip', 'bus']) {
      await editor.form.getByRole('button', { name: 'Add a new one' }).press('Enter');
      await editor.shown(`max3109-${type}`);
    }
    await editor.set({ wiring: 'devices' });
    for (const type of ['chip', 'uart']) {
      await editor.save();
      await editor.shown(`max3109-${type}`);
    }
    await editor.set({ uart: '1', preset: 'nmea' });
    await editor.form.getByText('4800 baud', { exact: true }).waitFor();
    await editor.save();
    await editor.shown('max3109-in');
    await editor.form.getByText('Messages end at \\r\\n').waitFor();
    await editor.save();
    assert.deepEqual(await editor.invalid(), []);

    const { id } = (await editor.flow()).find(({ type }) => type === 'max3109-in');
    await page.evaluate(`
      RED.nodes.import([{ id: 'debug', type: 'debug', z: 'tab', x: 500, y: 200, active: true, tosidebar: true }]);
      RED.nodes.addLink({ source: RED.nodes.node('${id}'), sourcePort: 0, target: RED.nodes.node('debug') });
      RED.sidebar.show('debug');
    `);
    await page.locator('#red-ui-header-button-deploy').click();
    assert.match((await red.received('debug'))[0].payload, /^\$G\w{4},.*\*[0-9A-F]{2}\r\n$/);
    await page.locator('.red-ui-debug-msg-payload', { hasText: '$G' }).first().waitFor();
  });

  for (const [title, chip, uarts] of [
    ['the defaults', {}, [{}]],
    [
      'two rates that share the PLL',
      {},
      [
        { baud: '115k2', dataBits: 7, parity: 'even', flow: 'xonxoff', special: '\\r', haltLevel: 112 },
        { baud: 1500000, rs485: true, setupBits: 2, holdBits: 3, multidrop: true, station: '0x42', stopBits: 2 },
      ],
    ],
    [
      'an external clock',
      { clockSource: 'external', clockHz: '14.7456 MHz', pll: 'off' },
      [
        { baud: 3686400, flow: 'rtscts' },
        { baud: 300, irda: 'sir', invertRx: true, floatTx: true },
      ],
    ],
  ]) {
    it(`shows the registers that the chip gets, with ${title}`, async () => {
      const { editor } = use;
      const nodes = uarts.flatMap((settings, uart) => [
        [`uart${uart}`, ['uart', { chip: 'chip', uart, ...settings }]],
        [`in${uart}`, ['in', { port: `uart${uart}` }]],
      ]);
      await editor.load(flowOf(Object.fromEntries(nodes), { chip, bus: { wiring: 'open' } }));
      await until(async () => (await editor.red.report('chip')).state === 'ready');
      for (const uart of uarts.keys()) {
        await editor.open(`uart${uart}`);
        await editor.tab('Registers');
        const shown = Object.entries(await editor.registers()).map(([name, value]) => [name, Number(value)]);
        const { ports } = await editor.red.simulate('chip', 'state');
        const held = Object.entries(ADDRESSES).map(([name, address]) => [
          name,
          ports[['PLLConfig', 'CLKSource'].includes(name) ? 0 : uart].registers[address],
        ]);
        assert.deepEqual(Object.fromEntries(shown), Object.fromEntries(held));
        await editor.cancel();
      }
    });
  }

  it('changes nothing by opening and saving nodes that have only the properties they need', () =>
    resave(flowOf(EVERY_TYPE), IDS));

  it("changes nothing in any node of the first release's examples", async function () {
    this.timeout(300_000);
    const folder = path.join(__dirname, '../promises/0.1.0/flows');
    const files = fs.readdirSync(folder).filter((file) => !/Dashboard|Fleet/.test(file));
    const flow = files.flatMap((file) => require(path.join(folder, file)));
    await resave(
      flow,
      flow.filter(({ type }) => type.startsWith('max3109-')).map(({ id }) => id),
    );
  });

  it('changes nothing in other spellings, byte lists and environment variables', () => {
    const uart = {
      baud: ' 115,200',
      parity: 'EVEN',
      dataBits: '${BITS}',
      stopBits: '1',
      flow: '${FLOW}',
      strip: 'false',
    };
    const more = { loopback: '${TEST}', delimiter: '\r\n', start: [2], echoSuppression: false, split: '${SPLIT}' };
    const fields = [{ name: 'volts', address: '0x10', dataType: 'FLOAT32', note: 'kept' }];
    const nodes = {
      uart: ['uart', { chip: 'chip', ...uart, ...more }],
      pin: ['gpio-out', { chip: 'chip', pin: '${PIN}', mode: 'Open_Drain', initial: 0 }],
      list: ['modbus', { port: 'uart', unitid: '${UNIT}', fc: '4', fields }],
      json: ['modbus', { port: 'uart', fields: JSON.stringify(fields) }],
      gateway: ['gateway', { port: 'uart', tcpPort: 0, allow: ['127.0.0.1', '10.0.0.0/8'], readOnly: 'true' }],
    };
    const flow = flowOf(nodes, { bus: { wiring: '${WIRING}' }, chip: { address: 108, clockHz: '${CLOCK}' } });
    return resave(flow, ['bus', 'chip', ...Object.keys(nodes)]);
  });

  it('takes every default of a new node as valid, and saves it unchanged', async () => {
    const { editor } = use;
    await editor.load(flowOf({}));
    const withDefaults = async ({ type, ...node }) => {
      const defaults =
        type === 'tab'
          ? {}
          : await editor.page.evaluate(`JSON.parse(JSON.stringify(RED.nodes.getType('${type}').defaults))`);
      return {
        type,
        ...Object.fromEntries(Object.entries(defaults).map(([name, { value }]) => [name, value])),
        ...node,
      };
    };
    await resave(await Promise.all(flowOf(EVERY_TYPE).map(withDefaults)), IDS);
    await until(async () => (await editor.red.report('chip')).state === 'ready');
    assert.deepEqual(editor.red.logged('error'), []);
  });

  it('keeps markup in names and values as text', async () => {
    const { editor } = use;
    const name = '<img src=x onerror=window.ran=true>';
    const named = Object.entries(EVERY_TYPE).map(([id, [type, properties]]) => [id, [type, { ...properties, name }]]);
    const nodes = {
      ...Object.fromEntries(named),
      bad: ['uart', { chip: 'chip', uart: 1, baud: name, parity: name, rs485: name }],
      user: ['in', { port: 'bad' }],
      fields: ['modbus', { port: 'uart', fields: [{ name, address: name, dataType: name }] }],
    };
    await editor.load(flowOf(nodes, { bus: { name }, chip: { name } }));
    const images = () => editor.page.locator('img[src="x"]').count();
    for (const id of [...IDS, 'bad', 'user', 'fields']) {
      await editor.open(id);
      if (id === 'bad') assert.ok((await editor.notes('baud')).includes(name));
      if (id === 'gpio-in') assert.ok((await editor.textOf('[data-pin="3"]')).includes(name));
      assert.equal(await images(), 0, id);
      await editor.cancel();
    }
    assert.doesNotMatch(await editor.page.evaluate(`RED.nodes.node('bad').validationErrors.join()`), /[<>]/);
    assert.equal(await images(), 0);
    assert.equal(await editor.page.evaluate('window.ran'), undefined);
  });

  it('has help, an icon, a label and all its texts for each type, and fits a narrow tray', async () => {
    const { editor } = use;
    const { page } = editor;
    await editor.load(flowOf(EVERY_TYPE));
    await page.evaluate(
      `RED.menu.setSelected('menu-item-sidebar', false); RED.menu.setSelected('menu-item-palette', false)`,
    );
    const wide = page.viewportSize();
    await page.setViewportSize({ width: 400, height: 900 });
    for (const id of IDS) {
      const node = `RED.nodes.node('${id}')`;
      assert.match(await page.evaluate(`RED.nodes.getNodeHelp('max3109-${id}')`), /<p>.*<h3>/s);
      assert.match(
        await page.evaluate(`RED.utils.getNodeLabel(${node})`),
        /UART0|GPIO[23]|MAX3109|Simulator|unit 1|TCP|map of 1 field$|max3109-tty-\d+$/,
      );
      const icon = await page.evaluate(`${node}._def.icon`);
      assert.equal(icon, `max3109-${id}.svg`);
      assert.equal(await (await fetch(`${editor.red.url}/icons/${PACKAGE}/${icon}`)).text(), readIcon(icon));

      await editor.open(id);
      const untranslated =
        /\b(common|field|tab|rate|fifo|timing|registers|preset|clock|detect|wiring)\.[a-z]|__|max3109-/;
      assert.doesNotMatch(await editor.form.textContent(), untranslated);
      const tabs = await editor.form.getByRole('tab').all();
      for (const tab of tabs.length > 0 ? tabs : [undefined]) {
        await tab?.click();
        const { width, scrollWidth, right } = await editor.form.evaluate((form) => ({
          width: form.clientWidth,
          scrollWidth: form.scrollWidth,
          right: form.getBoundingClientRect().right,
        }));
        assert.ok(scrollWidth <= width && right <= 400, `${id} is ${scrollWidth} px wide and ends at ${right}`);
      }
      await editor.cancel();
    }
    await page.setViewportSize(wide);
  });
});
