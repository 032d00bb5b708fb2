'use strict';
const assert = require('node:assert/strict');
const fs = require('node:fs');
const { show } = require('../modbus/wire');
const { holds } = require('../support/rtu');
const { until } = require('../support/until');
const { flowOf, useEditor } = require('./editor');
const { sidebarOf } = require('./sidebar');

const DEVICES = flowOf(
  {
    meter: ['uart', { chip: 'chip', rs485: true, name: 'Meter' }],
    gps: ['uart', { chip: 'chip', uart: 1, baud: 4800 }],
    volts: ['modbus', { port: 'meter', quantity: 2, pollMs: 500 }],
    wrong: ['modbus', { port: 'meter', address: 5000, pollMs: 1500 }],
    absent: ['modbus', { port: 'meter', unitid: 2, pollMs: 500, timeoutMs: 100 }],
    fixes: ['in', { port: 'gps' }],
  },
  { bus: { wiring: 'devices' } },
);
const oneUart = (uart, nodes = { in: ['in', { port: 'uart' }] }) =>
  flowOf({ uart: ['uart', { chip: 'chip', ...uart }], ...nodes }, { bus: { wiring: 'open' } });
const hexOf = (text) => show(Buffer.from(text));

describe('the sidebar', () => {
  const handle = useEditor();
  let editor, red, sidebar;
  const far = (verb, ...values) => red.simulate('chip', verb, 0, ...values);

  async function open(flow) {
    ({ editor } = handle);
    ({ red } = editor);
    await editor.load(flow);
    sidebar = sidebarOf(editor.page);
    await sidebar.show();
  }

  it("shows a device node's units with their state and values, and reads their traffic by the map", async () => {
    const fields = [
      { name: '<b>speed', address: 0, scale: 0.1, unit: 'rpm', writable: true },
      { name: 'mode', address: 1, labels: '0=Off; 1=Run', writable: true },
    ];
    const nodes = {
      uart: ['uart', { chip: 'chip' }],
      map: ['map', { fields }],
      drives: ['device', { port: 'uart', map: 'map', units: 'pump=1, 2-17', pollMs: 1000, timeoutMs: 100 }],
    };
    await open(flowOf(nodes, { bus: { wiring: 'maps' } }));
    await red.inject('drives', { topic: 'pump', payload: { '<b>speed': 120.5 } });
    await red.inject('drives', { topic: 'pump', payload: { mode: 'Run' } });
    await sidebar.row('unit 1: write register 0 = 1205: <b>speed 120.5 rpm').waitFor();
    await sidebar.row('unit 1: <b>speed 120.5 rpm, mode Run (reply in').waitFor();
    await red.inject('drives', { topic: '2', simulate: { offline: true } });
    await sidebar.tab('Units');
    await sidebar.says(/Unit 1\s+pump\s+online\s+Latest values\s+<b>speed\s+120.5 rpm\s+mode\s+Run/);
    await sidebar.says(/Unit 2\s+offline\s+Latest values\s+<b>speed\s+no value/);
    await sidebar.pictures('devices');
    const last = sidebar.root.locator('[data-unit="17"]');
    assert.equal(await last.locator('[data-field]').count(), 0);
    await last.getByText('Latest values').click();
    await last.getByText(/rpm$/).waitFor();
  });

  it('counts the bytes that the framing discards, and cuts rows as the framing does', async () => {
    await open(oneUart({ start: '/', otherStarts: '#', delimiter: '!', trailer: 'line' }));
    await until(async () => (await sidebar.root.innerText()).includes('9600'), 'the UART');
    await far('send', hexOf('/a!FBE\r\nlost#b!1\r\n'));
    await sidebar.says(/bytes discarded by framing: 4/);
    await sidebar.row(/lost.*no frame took these bytes/).waitFor();
    assert.deepEqual(await sidebar.data(), ['/a!FBE\\r\\n', 'lost', '#b!1\\r\\n']);
  });

  it('shows the traffic of each UART at once, with Modbus decoded and counted', async () => {
    await open(DEVICES);
    await sidebar.row(/RX.*UART1.*\$GPRMC,.*\\r\\n/).waitFor();
    await sidebar.row(/TX.*Meter.*01 03 00 00 00 02 C4 0B.*unit 1: read holding registers 0-1/).waitFor();
    await sidebar.row(/RX.*\+[\d.]+ ms.*unit 1: values \d+ \d+ \(reply in [\d.]+ ms\)/).waitFor();
    await sidebar.row(/exception 2, illegal data address/).waitFor();
    await sidebar.row(/timeout.*unit 2: no reply/).waitFor();
    await sidebar.pictures('traffic');

    await sidebar.tab('Units');
    assert.ok((await sidebar.count(1, 'exceptions')) > 0 && (await sidebar.count(2, 'timeouts')) > 0);
    assert.deepEqual([await sidebar.count(1, 'timeouts'), await sidebar.count(1, 'badCrcs')], [0, 0]);
    await sidebar.pictures('units');

    await sidebar.tab('Traffic');
    await sidebar.send('01 04 00 0F 00 01', 'modbus');
    await sidebar.says(/Choose one UART/);
    await sidebar.choose('meter');
    await sidebar.send('01 04 00 0F 00 01', 'modbus');
    await sidebar.row(/unit 1: read input registers 15/).waitFor();
    assert.ok(!(await sidebar.data()).some((data) => data.includes('$GP')));
  });

  it('keeps what comes from the wire as text, and pauses, filters, saves and clears', async () => {
    await open(oneUart({ name: '<img src=x onerror=alert(1)>' }));
    const markup = '<img src=x onerror="throw 1">$t(name)__n__';
    await far('send', hexOf(`${markup}\n`) + ' 41 f=42 0A');
    await sidebar.row(/framing/).waitFor();
    assert.deepEqual(await sidebar.data(), [`${markup}\\n`, 'AB\\n']);
    assert.equal(await sidebar.root.locator('img').count(), 0);

    await sidebar.press('Pause');
    await far('send', hexOf('later\n'));
    await sidebar.says(/paused, 1 new/);
    assert.equal((await sidebar.data()).length, 2);
    await sidebar.press('Pause');
    await sidebar.root.getByLabel('Filter').fill('6c 61');
    assert.deepEqual(await sidebar.data(), ['later\\n']);
    await sidebar.root.getByLabel('Show bytes as').selectOption('hex');
    assert.deepEqual(await sidebar.data(), ['6C 61 74 65 72 0A']);

    const saved = async (name) => {
      const [download] = await Promise.all([editor.page.waitForEvent('download'), sidebar.press(name)]);
      return fs.readFileSync(await download.path());
    };
    assert.match(`${await saved('Save as text')}`, /^[\d:.]{12} {2}<img.*> {2}RX .* 6C 61 74 65 72 0A\n$/);
    const capture = await saved('Save as a capture for Wireshark');
    assert.deepEqual(
      [capture.readUInt32BE(0), capture.readUInt32BE(20), `${capture.subarray(-6)}`],
      [0xa1b2c3d4, 252, 'later\n'],
    );

    await sidebar.root.getByLabel('Filter').fill('');
    await sidebar.press('Clear the rows and counts');
    assert.deepEqual(await sidebar.data(), []);
  });

  it('sends text and hex, also on a UART that no node uses, and says what it cannot read', async () => {
    await open(oneUart({}, {}));
    await sidebar.says(/No running node uses this UART/);
    await sidebar.send('AT', 'crlf');
    await sidebar.row(/TX.*AT\\r\\n/).waitFor();
    await far('answer', [{ when: '02 41', send: `gap=2000 ${hexOf('OK\n')}` }]);
    await sidebar.send('2 41', 'hex');
    await sidebar.says(/"2" is not hex bytes/);
    await sidebar.send('02 41', 'hex');
    await sidebar.row(/RX.*OK\\n/).waitFor();
  });

  it('asks for nothing while it is hidden, and goes on through a deploy', async () => {
    await open(oneUart());
    const { page } = editor;
    const closers = [
      "RED.sidebar.show('info')",
      "RED.actions.invoke(parseInt(RED.settings.version) > 4 ? 'core:toggle-right-sidebar' : 'core:toggle-sidebar')",
    ];
    for (const close of closers) {
      let asked = 0;
      const count = (request) => (asked += request.url().includes('/max3109/'));
      await Promise.all([page.waitForResponse(/max3109\/leave/), page.evaluate(close)]);
      page.on('request', count);
      await page.waitForTimeout(800);
      page.off('request', count);
      assert.equal(asked, 0);
      await sidebar.show();
    }
    await sidebar.row(/not watched for a time/).waitFor();
    for (const baud of [9600, 19200]) {
      await red.deploy(oneUart({ baud }));
      await red.shows('green', 'in');
      await sidebar.says(new RegExp(`${baud} 8N1`));
      await far('send', hexOf(`at ${baud}\n`));
      await sidebar.row(new RegExp(`at ${baud}`)).waitFor();
    }
  });

  it('keeps a bounded number of rows, says how many it skipped, and follows until the user scrolls up', async () => {
    await open(oneUart({ baud: 921600 }));
    await far('send', `${'310A'.repeat(2500)} gap=400000 `.repeat(8));
    const tally = sidebar.root.locator('.max3109-tally');
    let text;
    const accounted = async () => {
      const [, kept, skipped] = /(\d+) · 500 shown · (\d+) skipped/.exec((text = await tally.innerText())) ?? [];
      return kept <= 5000 && Number(kept) + Number(skipped) >= 20_000;
    };
    await until(accounted, () => `all rows in: ${text}`);
    assert.equal(await sidebar.root.locator('.max3109-traffic-row').count(), 500);

    const list = sidebar.root.locator('.max3109-rows');
    const atEnd = () => list.evaluate((each) => each.scrollHeight - each.scrollTop - each.clientHeight < 2);
    const add = async (text) => {
      await far('send', hexOf(`${text}\n`));
      await sidebar.row(text).waitFor();
    };
    await sidebar.resize(220);
    await add('followed');
    assert.ok(await atEnd());
    await list.hover();
    await editor.page.mouse.wheel(0, -300);
    await until(async () => !(await atEnd()));
    await editor.page.waitForTimeout(300);
    await add('left alone');
    assert.ok(!(await atEnd()));
  });

  it('scans with progress, can be stopped, and makes a working node in one click', async () => {
    // The second UART keeps the simulated chip, and so its far end, in place.
    await open(oneUart({ rs485: true }, { other: ['uart', { chip: 'chip', uart: 1 }], in: ['in', { port: 'other' }] }));
    await sidebar.choose('uart');
    await far('far', 19200, '8E1');
    await far('answer', [holds(3, 0, 42)]);
    await sidebar.scan('units', { units: '0-4' });
    await sidebar.says(/unit 0 is the broadcast/);
    await sidebar.scan('units', { units: '1-247', baud: '19200', format: '8E1', listenMs: '100' });
    await sidebar.says(/Asking unit \d+ at 19200 8E1 · 0:\d\d left.*Unit 3\s*19200 8E1/s);
    await sidebar.pictures('scan');
    await sidebar.press('Stop');
    await sidebar.says(/stopped before its end/);

    const before = await editor.flow();
    await sidebar.press('Add node');
    await editor.page.evaluate('RED.history.pop()');
    assert.deepEqual([await editor.flow(), await editor.page.evaluate('RED.nodes.dirty()')], [before, false]);
    await sidebar.press('Add node');
    assert.deepEqual(await editor.invalid(), []);
    await editor.deploy();
    await sidebar.tab('Traffic');
    await sidebar.row(/unit 3: values 42/).waitFor();
  });

  it('finds a slave node across the wire, gives the new node its own rate, and decodes both ends', async () => {
    await open(
      flowOf({
        near: ['uart', { chip: 'chip', name: 'Near' }],
        far: ['uart', { chip: 'chip', uart: 1, baud: 19200, parity: 'even', name: 'Far' }],
        out: ['out', { port: 'near' }],
        slave: ['slave', { port: 'far', unitid: 7 }],
      }),
    );
    await sidebar.choose('near');
    await sidebar.scan('units', { units: '6-8', baud: '9600,19200', format: '8E1', listenMs: '100' });
    await sidebar.says(/Units found: 1\s+Unit 7\s+19200 8E1/);
    await sidebar.press('Add node');
    assert.equal((await editor.saved('near')).baud, undefined);
    await editor.deploy();
    await sidebar.choose('');
    await sidebar.tab('Traffic');
    await sidebar.row(/RX.*Near.*unit 7: (values|exception).*reply in/).waitFor();
    await sidebar.row(/TX.*Far.*unit 7: (values|exception).*reply in/).waitFor();
  });

  it('refuses to scan a device that talks, finds its rate, and gives that to the UART', async () => {
    await open(oneUart());
    await far('far', 4800, '7E1');
    await far('send', `${hexOf('ST,GS,+0012.34 kg\r\n')} gap=30000 `.repeat(600));
    await sidebar.scan('units', {});
    await sidebar.says(/would collide with another master/);
    await sidebar.scan('rate', { baud: '4800,9600', format: '8N1,7E1', listenMs: '300' });
    await sidebar.says(/Likeliest: 4800 7E1.*ST,GS/s);
    await sidebar.pictures('rate');
    await sidebar.root.getByRole('button', { name: 'Use', exact: true }).first().click();
    await editor.deploy();
    await sidebar.says(/UART0 · 4800 7E1/);
    await sidebar.tab('Traffic');
    await sidebar.row(/ST,GS,\+0012.34 kg/).waitFor();
  });
});
