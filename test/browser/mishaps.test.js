'use strict';
const assert = require('node:assert/strict');
const { until } = require('../support/until');
const { EVERY_TYPE, flowOf, useEditor } = require('./editor');
const { faintText } = require('./legible');
const { sidebarOf } = require('./sidebar');

describe('the editor, when things go wrong', function () {
  this.timeout(180_000);
  const use = useEditor();
  let editor, page;
  before(() => ([editor, page] = [use.editor, use.editor.page]));
  const labelled = (label) => editor.form.getByLabel(label, { exact: true });
  const act = (action) => page.evaluate(`RED.actions.invoke('core:${action}')`);
  const pressDelete = () =>
    page.locator('.red-ui-tray').last().getByRole('button', { name: 'Delete', exact: true }).click();
  const usersOf = (id) => page.evaluate(`RED.nodes.node('${id}').users.map(({ type }) => type)`);

  describe('in forms', () => {
    const poll = { port: 'uart', map: 'map', pollMs: 200, wires: [['debug']] };
    const fields = [
      { name: 'SF', table: 'input', address: 0, dataType: 'int16' },
      { name: 'Volts', table: 'input', address: 12, scaleBy: 'SF' },
      { name: 'a', address: 12 },
      { name: 'b', address: 13 },
    ];
    const nodes = {
      uart: ['uart', { chip: 'chip' }],
      routed: ['uart', { chip: 'chip', uart: 1 }],
      map: ['map', { fields: [{ name: 'volts', address: 0 }] }],
      table: ['map', { fields }],
      one: ['modbus', poll],
      two: ['modbus', poll],
      raw: ['modbus', { port: 'uart', fields: fields.slice(0, 2).map((field) => ({ ...field, table: undefined })) }],
      gateway: ['gateway', { port: 'uart', tcpPort: 0, routes: [{ from: 11, port: 'routed' }, { from: 12 }] }],
      pin: ['gpio-in', { chip: 'chip', pin: 1 }],
    };
    before(() =>
      editor.load([
        ...flowOf(nodes, { bus: { wiring: 'devices' } }),
        { id: 'debug', type: 'debug', z: 'tab', x: 500, y: 50 },
      ]),
    );

    it("counts a route as a use of its UART, in an export and in a copy's new ids", async () => {
      assert.deepEqual(
        [await usersOf('routed'), await page.evaluate('RED.nodes.dirty()')],
        [['max3109-gateway'], false],
      );
      const exported = await page.evaluate(
        "JSON.stringify(RED.nodes.createExportableNodeSet([RED.nodes.node('gateway')]))",
      );
      const named = JSON.parse(exported).map((node) => (node.id === 'routed' ? { ...node, name: 'Other' } : node));
      await page.evaluate(`RED.view.importNodes(${JSON.stringify(named)}, { generateIds: true, touchImport: true,
        importMap: { routed: 'copy' } })`);
      const copy = await until(async () => (await editor.flow()).find(({ name }) => name === 'Other'));
      assert.notEqual(copy.id, 'routed');
      await until(async () => (await usersOf(copy.id)).length === 1);
      const routed = (await editor.flow()).flatMap(({ routes }) => routes?.[0].port ?? []);
      assert.deepEqual(routed.sort(), [copy.id, 'routed'].sort());
      await act('undo');
    });

    it("removes one row for a double click, and names a route's columns as the form does", async () => {
      await editor.open('gateway');
      await labelled('Remove route 1').dblclick();
      await labelled("Client's unit of route 1").fill('');
      assert.match(await editor.notes('routes'), /^Route 1: Client's unit is missing/);
      await editor.save();
      await until(async () => (await usersOf('routed')).length === 0);
      await act('undo');
      await until(async () => (await usersOf('routed')).length === 1);
    });

    it("follows a renamed factor, finds a manual's number, and removes one field for a double click", async () => {
      await editor.open('table');
      await labelled('Name of field 1').fill('');
      assert.match(await editor.textOf('[data-field="1"]'), /Name is missing/);
      await labelled('Name of field 1').pressSequentially('a_SF');
      await editor.form.locator('[data-field="3"] .fa-trash').dblclick();
      await labelled('Search').fill('30013');
      assert.equal(await editor.form.locator('[data-field] [data-key=name]').inputValue(), 'Volts');
      await editor.save();
      const saved = (await editor.saved('table')).fields;
      assert.deepEqual([saved.map(({ name }) => name), saved[1].scaleBy], [['a_SF', 'Volts', 'b'], 'a_SF']);

      await editor.open('raw');
      await editor.form.locator('[data-column=name]').first().fill('Factor');
      await editor.save();
      assert.equal((await editor.saved('raw')).fields[1].scaleBy, 'Factor');
    });

    it('gives a conflict beside the control just changed, and names the preset of a reopened UART', async () => {
      await editor.open('routed');
      assert.equal(await editor.field('preset').inputValue(), '');
      await editor.set({ preset: 'modem' });
      await editor.save();
      await editor.open('routed');
      assert.equal(await editor.field('preset').inputValue(), 'modem');
      await editor.tab(/RS-485/);
      await editor.set({ rs485: true });
      assert.match(await editor.notes('rs485'), /RTS\/CTS.*RS-485/);
      assert.equal(await editor.field('preset').inputValue(), '');
      await editor.picture('conflict');
      await editor.cancel();
    });

    it('marks the nodes of a deleted map, which send nothing until they are given another, or none', async () => {
      const remove = async () => {
        await editor.open('map');
        await pressDelete();
        await editor.form.waitFor({ state: 'detached' });
        assert.deepEqual(await editor.invalid(), ['one', 'two']);
      };
      await remove();
      await act('undo');
      assert.deepEqual(await editor.invalid(), []);
      await remove();
      await editor.open('one');
      assert.match(await editor.notes('map'), /map has been deleted/);
      assert.equal(await editor.notes('pollMs'), '');
      await editor.picture('lost-map');
      await editor.save();
      await editor.open('two');
      await editor.field('map').selectOption('_ADD_');
      await editor.save();
      assert.deepEqual(await editor.invalid(), ['one']);

      await editor.red.deploy(await editor.flow());
      await editor.red.shows('red', 'one');
    });

    it('marks the nodes whose map is given to another flow', async () => {
      await editor.load([...flowOf(nodes), { id: 'other', type: 'tab', label: 'Other' }]);
      await editor.open('map');
      await page.locator('#red-ui-editor-config-scope').selectOption('other');
      await editor.save();
      assert.deepEqual(await editor.invalid(), ['one', 'two']);
    });

    it('says which pins of a simulator are joined', async () => {
      await editor.open('pin');
      assert.match(await editor.textOf('[data-pins]'), /GPIO1 is joined to GPIO5/);
      await editor.cancel();
    });
  });

  it("stops every kind of node whose map is deleted from within one node's form", async () => {
    const user = (type, port, more) => [type, { port, map: 'map', wires: [['debug']], ...more }];
    const users = {
      device: user('device', 'uart', { pollMs: 50 }),
      listen: user('listen', 'far'),
      poll: user('modbus', 'uart', { pollMs: 50 }),
      slave: user('slave', 'far'),
    };
    await editor.load([
      ...flowOf({
        uart: ['uart', { chip: 'chip' }],
        far: ['uart', { chip: 'chip', uart: 1 }],
        map: ['map', { fields: [{ name: 'volts', address: 0 }] }],
        ...users,
      }),
      { id: 'debug', type: 'debug', z: 'tab', x: 500, y: 50 },
    ]);
    await editor.open('poll');
    await editor.form.locator('#node-input-btn-map-edit').click();
    await editor.shown('max3109-map');
    await pressDelete();
    await until(async () => (await editor.form.getAttribute('data-type')) === 'max3109-modbus');
    await until(async () => /map has been deleted/.test(await editor.notes('map')), 'the note');
    await editor.picture('lost-map-within');
    await editor.save();
    assert.deepEqual(await editor.invalid(), Object.keys(users));

    await editor.red.deploy([]);
    editor.red.forget();
    await editor.red.deploy(await editor.flow());
    await editor.red.shows('red', ...Object.keys(users));
    await page.waitForTimeout(500);
    assert.deepEqual(editor.red.messages('debug'), []);
  });

  it("keeps a gateway's routes through an export of its tab, and marks it while a route leads nowhere", async () => {
    const routes = [
      { from: 11, port: 'routed' },
      { from: 12, slave: 'slave' },
    ];
    await editor.load(
      flowOf({
        uart: ['uart', { chip: 'chip' }],
        routed: ['uart', { chip: 'chip', uart: 1 }],
        slave: ['slave', {}],
        gateway: ['gateway', { port: 'uart', tcpPort: 0, routes }],
      }),
    );
    await act('show-export-dialog');
    await page.locator('#red-ui-clipboard-dialog-export-rng-flow').click();
    const exported = await page.locator('#red-ui-clipboard-dialog-export-text').inputValue();
    await editor.load([{ id: 'other', type: 'tab', label: 'Other' }]);
    await page.evaluate(`void RED.view.importNodes(${exported}, { generateIds: true, touchImport: true })`);
    assert.deepEqual(await editor.invalid(), []);
    const flow = await editor.flow();
    const [gateway, slave] = ['gateway', 'slave'].map((name) => flow.find(({ type }) => type === `max3109-${name}`));
    const routed = flow.find(({ uart }) => uart === 1);
    assert.notEqual(slave.id, 'slave');
    assert.deepEqual([gateway.routes[0].port, gateway.routes[1].slave], [routed.id, slave.id]);
    await editor.red.deploy(flow);
    await editor.red.shows('green', gateway.id);

    await page.reload();
    await editor.loaded();
    await editor.open(routed.id);
    await pressDelete();
    await editor.form.waitFor({ state: 'detached' });
    assert.deepEqual(await editor.invalid(), [gateway.id]);
    await act('undo');
    assert.deepEqual([await editor.invalid(), await usersOf(routed.id)], [[], ['max3109-gateway']]);
    await page.evaluate(
      `RED.workspaces.show('${slave.z}'); RED.view.select({ nodes: [RED.nodes.node('${slave.id}')] })`,
    );
    await act('delete-selection');
    assert.deepEqual(await editor.invalid(), [gateway.id]);
    await act('undo');
    assert.deepEqual(await editor.invalid(), []);
  });

  it("shows every problem in the set-up card, and gets hello across with the card's defaults", async () => {
    const wired = { z: 'tab', x: 200, wires: [] };
    await editor.load([
      ...flowOf({}),
      { id: 'debug', type: 'debug', ...wired, y: 40 },
      { id: 'out', type: 'max3109-out', ...wired, y: 80 },
      { id: 'in', type: 'max3109-in', ...wired, y: 120, wires: [['debug']] },
    ]);
    const answer = (name) => editor.form.locator(`[data-answer="${name}"]`);
    await editor.open('out');
    await editor.form.getByLabel(/^Set up a/).check();
    await answer('preset').selectOption('modem');
    await answer('rs485').check();
    assert.match(await editor.textOf('.max3109-setup'), /RTS\/CTS.*RS-485.*would not run/s);
    await editor.picture('card-conflict');
    assert.deepEqual(await faintText(editor.form), []);
    await answer('preset').selectOption('');
    await editor.save();
    await editor.open('in');
    await editor.form.getByLabel(/^Set up a/).check();
    await editor.save();
    await editor.deploy();
    await Promise.all(['in', 'out'].map((id) => editor.red.shows('green', id)));
    await editor.red.inject('out', { payload: 'hello' });
    assert.equal((await editor.red.received('debug'))[0].payload, 'hello\n');
  });

  describe('in the sidebar', () => {
    let sidebar;
    const nodes = {
      meter: ['uart', { chip: 'chip', name: 'Meter' }],
      gps: ['uart', { chip: 'chip', uart: 1, baud: 4800 }],
      fixes: ['in', { port: 'gps' }],
      replies: ['in', { port: 'meter' }],
    };
    const deploy = (some) => editor.red.deploy(flowOf(some, { bus: { wiring: 'devices' } }));
    const picker = () => sidebar.root.getByLabel('UART', { exact: true });
    const saysNot = (pattern) => until(async () => !pattern.test(await sidebar.root.innerText()), `no ${pattern}`);
    before(async () => {
      await editor.load(flowOf(nodes, { bus: { wiring: 'devices' } }));
      sidebar = sidebarOf(page);
      await sidebar.show();
      await sidebar.choose('meter');
    });

    it('notices a CRC, filters by unspaced hex, says when nothing matches, and gives the option for Wireshark', async () => {
      await sidebar.send('01 04 00 00 00 01 31 CA', 'modbus');
      await sidebar.says(/already ended in its CRC/);
      await sidebar.row(/unit 1: values/).waitFor();
      await sidebar.root.getByLabel('Filter').fill('000131ca');
      assert.deepEqual(await sidebar.data(), ['01 04 00 00 00 01 31 CA']);
      await sidebar.press('Save as a capture for Wireshark');
      await sidebar.says(/-o mbrtu\.tcp\.port:502/);
      await editor.picture('sidebar-capture');
      await sidebar.root.getByLabel('Filter').fill('nowhere');
      await sidebar.says(/No row matches the filter/);
      await sidebar.root.getByLabel('Filter').fill('');
    });

    it('finds the simulated devices at their own rates, and drops a note that is no longer true', async () => {
      await sidebar.scan('units', { units: '1', timeoutMs: 'soon' });
      await sidebar.says(/Time-out, ms is "soon"/);
      await sidebar.scan('units', { baud: '19200,9600', listenMs: '0', timeoutMs: '500' });
      await sidebar.says(/Units found: 1\s+Unit 1\s+9600 8N1/);
      for (const outdate of [() => act('undo'), () => sidebar.choose('gps'), () => editor.deploy()]) {
        await sidebar.choose('meter');
        await sidebar.press('Add node');
        await sidebar.says(/The node is in the flow/);
        await outdate();
        await saysNot(/The node is in the flow/);
      }
      await sidebar.choose('gps');
      await sidebar.scan('rate', { baud: '9600,4800', format: '8N1' });
      await sidebar.says(/Likeliest: 4800 8N1/);
    });

    it("shows a scan's progress and stops it while all UARTs are chosen", async () => {
      await sidebar.root.getByText('Settings', { exact: true }).click();
      await sidebar.scan('rate', { listenMs: '60000' });
      await sidebar.choose('');
      await sidebar.says(/UART1: Listening at 9600 8N1/);
      await editor.picture('sidebar-all');
      await sidebar.press('Stop');
      await sidebar.choose('gps');
      await sidebar.says(/stopped before its end/);
    });

    it('has text with a contrast of 4.5 on each tab', async () => {
      const faint = [];
      for (const name of ['Scan', 'Units', 'Traffic']) {
        await sidebar.tab(name);
        await sidebar.choose('');
        faint.push(...(await faintText(sidebar.root)));
      }
      assert.deepEqual([...new Set(faint)], []);
    });

    it('chooses no other UART while the chosen one is gone', async () => {
      await sidebar.choose('meter');
      await deploy({ gps: nodes.gps, fixes: nodes.fixes });
      await until(async () => !(await picker().innerText()).includes('Meter'));
      await sidebar.send('x', 'text');
      await sidebar.says(/Choose one UART/);
      await deploy(nodes);
      await until(async () => (await picker().inputValue()) === 'meter');
    });
  });

  it('has text with a contrast of 4.5 in every form', async () => {
    await editor.load(flowOf(EVERY_TYPE));
    const faint = [];
    for (const id of ['bus', 'chip', ...Object.keys(EVERY_TYPE)]) {
      await editor.open(id);
      await editor.form.evaluate((form) => {
        for (const part of form.querySelectorAll('[hidden], details'))
          Object.assign(part, { hidden: false, open: true });
      });
      faint.push(...(await faintText(editor.form)).map((line) => `${id}: ${line}`));
      await editor.cancel();
    }
    assert.deepEqual(faint, []);
  });
});
