'use strict';
// On the board: --wire pty
const assert = require('node:assert/strict');
const { counting, RAW } = require('../../support/flows');
const { useRig } = require('../../support/rig');
const { until } = require('../../support/until');

describe("the sidebar's routes", () => {
  const rig = useRig('open');
  async function post(route, body) {
    const request = { method: 'POST', headers: { 'Content-Type': 'application/json' } };
    const response = await fetch(`${rig.red.url}/max3109/${route}`, {
      ...request,
      body: JSON.stringify({ viewer: 'theviewer', ...body }),
    });
    return response.json();
  }
  afterEach(() => post('leave'));

  /** Asks for traffic until `enough` says so of all the rows so far. */
  async function rowsUntil(enough) {
    const rows = [];
    await until(
      async () => (rows.push(...(await post('traffic')).rows), enough(rows)),
      () => `more than ${rows.length} rows`,
    );
    return rows;
  }
  const bytesIn = (rows) => Buffer.from(rows.map(({ hex }) => hex).join(''), 'hex');

  it('cost the flow no byte of a fast stream', async () => {
    const baud = rig.target.isSimulator ? 921600 : rig.target.steadyBaud;
    const length = baud / 10;
    await rig.start({ uarts: [{ baud, ...RAW }], nodes: { in: ['in'] } });
    await post('traffic');
    await rig.send(0, `count=${length}`);
    const rows = await rowsUntil((rows) => bytesIn(rows).length >= length || rows.some(({ errors }) => errors.length));
    assert.ok((await rig.intact('in', length)).equals(counting(length)));
    const shown = bytesIn(rows.slice(0, 10));
    assert.ok(shown.length > 0 && counting(length).includes(shown));
  });

  it('go on after the service was killed, and mark the gap', async () => {
    await rig.start({ uarts: [{}], nodes: { in: ['in'] } });
    await post('traffic');
    await rig.send(0, '41 0A');
    await rowsUntil((rows) => rows.length);
    process.kill(await rig.red.servicePid('chip'), 'SIGKILL');
    await rowsUntil((rows) => rows.some(({ errors }) => errors.includes('skipped')));
    await rig.red.shows('green', 'in');
    await rig.send(0, '42 0A');
    await rowsUntil((rows) => bytesIn(rows).includes('B\n'));
  });

  it('show what they send on a UART that they first have to open', async () => {
    const unused = { id: 'unused', type: 'max3109-uart', chip: 'chip', uart: 0 };
    await rig.red.deploy(rig.flow({ nodes: {}, extra: [unused] }));
    await post('send', { uart: 'unused', text: 'AT', spelling: 'crlf' });
    await rowsUntil((rows) => bytesIn(rows).includes('AT\r\n'));
  });

  it('stop a scan at a deploy, and let go of a UART that the new flow takes', async () => {
    const unused = { id: 'unused', type: 'max3109-uart', chip: 'chip', uart: 0, baud: 19200 };
    await rig.start({ nodes: { status: ['status'] }, extra: [unused] });
    await post('open', { uart: 'unused' });
    await post('scan', { uart: 'unused', kind: 'rate' });
    assert.match((await post('scan', { uart: 'unused' })).message, /A scan runs on this UART/);
    await rig.start({ uarts: [{}], nodes: { in: ['in'], status: ['status'] }, extra: [unused] }, 'nodes');
    const { open, scan } = (await post('traffic')).uarts.find(({ id }) => id === 'unused');
    assert.deepEqual([open, scan.running, scan.result.stopped], [undefined, false, true]);
    await rig.send(0, '41 0A');
    assert.deepEqual(await rig.payloads('in', 1), ['A\n']);
  });

  for (const type of ['full', 'nodes']) {
    it(`end a scan at a deploy of ${type} with a new rate, and the flow works at once`, async () => {
      const spec = (baud) => ({ uarts: [{ baud }], nodes: { out: ['out'] } });
      await rig.start(spec(9600));
      await post('scan', { uart: 'uart0', kind: 'units' });
      await rig.sent(0, 8);
      await rig.red.deploy(rig.flow(spec(19200)), type);
      await rig.completes('out', { payload: 'A' });
      assert.equal((await post('traffic')).uarts[0].scan.running, false);
      assert.equal((await rig.port(0)).baud, 19200);
      assert.deepEqual(rig.red.logged('error'), []);
    });
  }

  it("keep a scan and Send off another master's line, and let no scan silence a slave", async () => {
    await rig.start({ uarts: [{}, {}], nodes: { slave: ['slave'], listen: ['listen', { port: 'uart1' }] } });
    const refusal = async (uart, kind) => (await post('scan', { uart, kind })).message ?? 'none';
    assert.match(await refusal('uart0', 'units'), /max3109-slave node "slave" follows another master/);
    assert.match(await refusal('uart1', 'units'), /max3109-listen node "listen" follows another master/);
    for (const uart of ['uart0', 'uart1']) {
      assert.match((await post('send', { uart, text: '41', spelling: 'hex' })).message, /follows another master/);
      assert.deepEqual(await rig.wire(Number(uart.at(-1)), 'T'), []);
    }
    assert.match(await refusal('uart0', 'rate'), /max3109-slave node "slave" could not answer/);
    assert.equal(await refusal('uart1', 'rate'), 'none');
    await post('stop-scan', { uart: 'uart1' });
  });

  it('take eight viewers, and say what is wrong with a request', async () => {
    await rig.start({ uarts: [{}], nodes: { in: ['in'] } });
    const viewers = Array.from({ length: 8 }, (_, at) => ({ viewer: `viewer_${at}` }));
    for (const viewer of viewers) assert.equal((await post('traffic', viewer)).fresh, true);
    assert.match((await post('traffic')).message, /8 editors already/);
    for (const viewer of viewers) await post('leave', viewer);
    assert.match((await post('send', { uart: 'gone' })).message, /No UART with the id "gone"/);
    assert.match((await post('send', { uart: 'uart0', text: 5, spelling: 'hex' })).message, /is 5\. Give a text/);
  });
});
