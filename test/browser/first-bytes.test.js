'use strict';
const assert = require('node:assert/strict');
const { flowOf, useEditor } = require('./editor');

const EMPTY = [{ id: 'tab', type: 'tab', label: 'Flow' }];

describe('first bytes in one dialog', function () {
  this.timeout(180_000);
  const use = useEditor();

  const answer = (name) => use.editor.form.locator(`[data-answer="${name}"]`);
  const all = async (type) => (await use.editor.flow()).filter((node) => node.type === `max3109-${type}`);
  const types = async () => (await use.editor.flow()).map(({ type }) => type.replace('max3109-', '')).sort();
  const act = (action) => use.editor.page.evaluate(`RED.actions.invoke('core:${action}')`);
  const some = (node, ...names) => names.map((name) => String(node[name]));

  async function openNew(type, top) {
    const id = await use.editor.drop(`max3109-${type}`, top);
    await use.editor.open(id);
    return id;
  }

  it('makes the bus, chip and UART at Done, none at Cancel, and takes them back with one Undo', async () => {
    const { editor } = use;
    await editor.load(EMPTY);
    const id = await openNew('in');
    await editor.picture('setup-simulator');
    await editor.cancel();
    assert.deepEqual(await types(), ['in', 'tab']);

    await editor.open(id);
    await editor.save();
    const made = await editor.flow();
    assert.deepEqual(await types(), ['bus', 'chip', 'in', 'tab', 'uart']);
    await act('undo');
    assert.deepEqual(await types(), ['in', 'tab']);
    assert.equal((await editor.saved(id)).port, '');
    await act('redo');
    assert.deepEqual(await editor.flow(), made);
    assert.deepEqual(await editor.invalid(), []);

    await editor.page.evaluate(`
      RED.nodes.import([{ id: 'debug', type: 'debug', z: 'tab', x: 700, y: 200, active: true }]);
      RED.nodes.addLink({ source: RED.nodes.node('${id}'), sourcePort: 0, target: RED.nodes.node('debug') });
    `);
    await editor.deploy();
    assert.match((await editor.red.received('debug'))[0].payload, /^\$G\w{4},.*\*[0-9A-F]{2}\r\n$/);
    await editor.page.locator('.red-ui-flow-node-status-label', { hasText: 'connected (simulated)' }).waitFor();
  });

  it("gives a Modbus node Modbus's settings, and later nodes the chip that exists and its free UART", async () => {
    const { editor } = use;
    await editor.load(EMPTY);
    await openNew('modbus', 100);
    await answer('where').selectOption('spi');
    await answer('chipSelect').fill('1');
    await answer('baud').fill('96oo');
    await editor.form.locator('.max3109-setup .max3109-problem', { hasText: '96oo' }).waitFor();
    await editor.picture('setup-spi');
    await answer('baud').fill('9600');
    await editor.save();
    const [first] = await all('uart');
    assert.deepEqual(some(first, 'uart', 'baud', 'parity', 'rs485', 'silenceMs'), [
      '0',
      '9600',
      'even',
      'true',
      '4.02',
    ]);

    await openNew('out', 160);
    await editor.save();
    const second = (await all('uart'))[1];
    assert.deepEqual(some(second, 'chip', 'uart', 'parity', 'rs485'), [first.chip, '1', 'none', 'false']);

    // Described again in full, it is still the same chip and UART.
    const again = await openNew('request', 220);
    await answer('where').selectOption('spi');
    await answer('chipSelect').fill('1');
    await answer('uart').selectOption('1');
    await editor.save();
    assert.equal((await editor.saved(again)).port, second.id);

    const status = await openNew('status', 280);
    await editor.save();
    assert.equal((await editor.saved(status)).chip, first.chip);
    assert.deepEqual(await types(), ['bus', 'chip', 'modbus', 'out', 'request', 'status', 'tab', 'uart', 'uart']);
    assert.deepEqual(some((await all('bus'))[0], 'kind', 'busNumber'), ['spi', '0']);
    assert.deepEqual(await editor.invalid(), []);
  });

  it("runs Detect and the self-test from the chip's form, and says that a simulated chip proves nothing", async () => {
    const { editor } = use;
    await editor.load(flowOf({}));
    await editor.open('chip');
    const said = (text) => editor.form.locator('[data-detected]', { hasText: text }).waitFor({ timeout: 120_000 });
    await editor.field('detect').click();
    await said('This chip is simulated');
    await editor.field('selftest').click();
    await said('A simulated chip passed, so no hardware was tested');
    await editor.form.getByText('Whole report').click();
    assert.match(await editor.textOf('.max3109-report'), /pass +formats[^]*failed 0/);
    await editor.picture('self-test');
    await editor.cancel();
  });

  it('is offered by every node that has a port or a chip, but not taken for one that was saved without', async () => {
    const { editor } = use;
    await editor.load(EMPTY);
    const names = await editor.page.evaluate(`RED.nodes.registry.getNodeTypes().filter((type) => {
      const { defaults } = RED.nodes.getType(type);
      return type.startsWith('max3109-') && type !== 'max3109-uart' && (defaults.port || defaults.chip);
    })`);
    assert.ok(names.length >= 9);
    await editor.load([...EMPTY, ...names.map((type, at) => ({ id: type, type, z: 'tab', x: 200, y: 40 * at + 40 }))]);
    for (const id of names) {
      await editor.open(id);
      assert.equal(await editor.form.getByLabel(/^Set up a/).isChecked(), false, id);
      await editor.save();
    }
    assert.equal(await editor.page.evaluate('RED.nodes.dirty()'), false);
  });

  it("starts a UART from its own form on the free one, with Modbus's settings, and tells chips apart", async () => {
    const { editor } = use;
    const nodes = {
      uart: ['uart', { chip: 'chip' }],
      modbus: ['modbus', { port: 'uart' }],
      other: ['chip', { bus: 'bus', chipSelect: 1 }],
      far: ['uart', { chip: 'other' }],
    };
    await editor.load(flowOf(nodes));
    await editor.open('modbus');
    assert.deepEqual((await editor.field('port').locator('option').allInnerTexts()).slice(0, 2), [
      'UART0 · 9600 8N1 · Simulated MAX3109',
      'UART0 · 9600 8N1 · Simulated MAX3109 at chip select 1',
    ]);
    await editor.form.locator('#node-input-btn-port-add').click();
    await editor.shown('max3109-uart');
    await editor.save();
    assert.deepEqual(some((await all('uart')).at(-1), 'chip', 'uart', 'baud', 'parity'), [
      'chip',
      '1',
      '19200',
      'even',
    ]);
    await editor.shown('max3109-modbus');
    await editor.cancel();
  });
});
