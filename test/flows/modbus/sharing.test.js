'use strict';
// On the board: --wire rs485
const assert = require('node:assert/strict');
const { show } = require('../../modbus/wire');
const { useRig } = require('../../support/rig');
const { frame, holds, readOf, rule, withRtu, word } = require('../../support/rtu');
const { useClients } = require('../../support/tcp');
const { delay, until } = require('../../support/until');

const tcp = (unit, pdu) => `00 01 00 00 ${word(pdu.split(' ').length + 1)} ${show([unit])} ${pdu}`;
const read = (unit, address) => tcp(unit, `03 ${word(address)} 00 01`);
const value = (unit, number) => tcp(unit, `03 02 ${word(number)}`);
const WRITE = frame('01 06 00 00 00 02');

describe('a line that is shared through a gateway', () => {
  const rig = withRtu(useRig('rs485'));
  const connect = useClients(rig);
  const gateway = (settings) => ({ gateway: ['gateway', { tcpPort: 0, timeoutMs: 5000, ...settings }] });
  const uart1 = (settings) => [{ id: 'uart1', type: 'max3109-uart', chip: 'chip', uart: 1, rs485: true, ...settings }];
  const exchange = (client, request, length) => (client.write(request), client.take(length));

  it("reads once for 32 clients, and never gives them the value from before a node's write", async () => {
    const rules = [holds(1, 0, 1, { times: 1 }), holds(1, 0, 2), rule(WRITE, WRITE, { afterMs: 20 })];
    await rig.startLine({ ...gateway({ cacheMs: 60_000 }), master: ['modbus'] }, rules, { echoSuppression: true });
    const clients = await Promise.all(Array.from({ length: 32 }, () => connect()));
    const all = () => Promise.all(clients.map((client) => exchange(client, read(1, 0), 11)));
    assert.deepEqual(await all(), Array(32).fill(value(1, 1)));
    await rig.completes('master', { payload: { fc: 6, address: 0, value: 2 } });
    assert.deepEqual(await all(), Array(32).fill(value(1, 2)));
    assert.deepEqual(await rig.asked(), [readOf(1, 0), WRITE, readOf(1, 0)]);
  });

  it('does not take a reply from the cache for a sign that a silent unit is back', async () => {
    await rig.startLine(gateway({ cacheMs: 60_000, timeoutMs: rig.board ? 600 : 200 }), [holds(1, 0, 1, { times: 1 })]);
    const client = await connect();
    assert.equal(await exchange(client, read(1, 0), 11), value(1, 1));
    assert.equal(await exchange(client, read(1, 1), 9), tcp(1, '83 0B'));
    assert.equal(await exchange(client, read(1, 0), 11), value(1, 1));
    await connect();
    await until(() => /2 clients/.test(rig.red.status('gateway').text), 'the second client');
    assert.match(rig.red.status('gateway').text, /unit 1: no reply$/);
  });

  it("never gives one client another's late reply, and is not green meanwhile (case 43)", async () => {
    const timeoutMs = rig.board ? 600 : 200;
    await rig.startLine(gateway({ timeoutMs }), [holds(1, 100, 100, { afterMs: timeoutMs + 400 }), holds(1, 200, 200)]);
    const [first, second] = [await connect(), await connect()];
    assert.equal(await exchange(first, read(1, 100), 9), tcp(1, '83 0B'));
    second.write(read(1, 200));
    await rig.red.shows('yellow', 'gateway');
    assert.match(rig.red.status('gateway').text, /^:\d+, 2 clients, unit 1: no reply$/);
    assert.equal(await second.take(11), value(1, 200));
    await rig.red.shows('green', 'gateway');
  });

  it('is not green on a UART that cannot carry its requests', async () => {
    await rig.startLine(gateway(), [], { dataBits: 7 });
    assert.equal(await exchange(await connect(), read(1, 0), 9), tcp(1, '83 0A'));
    await rig.red.shows('yellow', 'gateway');
  });

  it('passes a reply to function 8 of any length', async () => {
    const long = '08 00 15 00 03 00 01 00 02 00 03';
    await rig.startLine(gateway(), [rule(frame('01 08 00 15 00 03'), frame(`01 ${long}`))]);
    assert.equal(await exchange(await connect(), tcp(1, '08 00 15 00 03'), 18), tcp(1, long));
  });

  it('gives a raw client its reply before a node is served, and not the reply of that node (case 44)', async () => {
    const rules = [holds(1, 0, 0x1111, { afterMs: 150 }), holds(1, 1, 0x2222)];
    const nodes = { ...gateway({ mode: 'raw' }), master: ['modbus', { address: 1, timeoutMs: 5000 }] };
    await rig.startLine(nodes, rules, { echoSuppression: true });
    const client = await connect();
    client.write('01 03 00 00 00 01 84 0A');
    await rig.sent(0, 1);
    assert.deepEqual((await rig.completes('master', {})).payload, [8738]);
    await delay(50);
    assert.equal(await client.take(7), '01 03 02 11 11 74 18');
    assert.deepEqual(await rig.asked(), ['01 03 00 00 00 01 84 0A', '01 03 00 01 00 01 D5 CA']);
  });

  it('keeps its clients through a full deploy that leaves it alone, and reports those that an edit drops', async () => {
    const spec = (settings, baud) => ({ uarts: [{ rs485: true, baud }], nodes: gateway(settings) });
    const events = async (count) => (await rig.payloads('gateway', count)).map(({ event, reason }) => reason ?? event);
    await rig.startLine(gateway(), [holds(1, 0, 10)]);
    const client = await connect();
    for (const baud of [9600, 19200]) {
      await rig.red.deploy(rig.flow(spec({}, baud)));
      assert.equal(await exchange(client, read(1, 0), 11), value(1, 10));
    }
    assert.deepEqual(await events(1), ['connect']);
    await rig.red.deploy(rig.flow(spec({ timeoutMs: 4000 })));
    assert.deepEqual(await events(2), ['connect', 'shutdown']);
  });

  it('takes its own TCP port over when a deploy edits it', async () => {
    await rig.startLine(gateway(), [holds(1, 0, 10)]);
    const tcpPort = Number(/:(\d+)/.exec(rig.red.status('gateway').text)[1]);
    await rig.start({ uarts: [{ rs485: true }], nodes: gateway({ tcpPort }) });
    assert.equal(await exchange(await connect(), read(1, 0), 11), value(1, 10));
    assert.deepEqual(rig.red.logged('error'), []);
  });

  it('routes to a second UART, also after a deploy that changes only that', async () => {
    const nodes = gateway({
      routes: [
        { from: 11, to: 1, port: 'uart1' },
        { from: 12, to: 1 },
      ],
    });
    await rig.startLine(nodes, [holds(1, 0, 10)], {}, uart1());
    await rig.control('answer', 1, [holds(1, 0, 20)]);
    const client = await connect();
    assert.equal(await exchange(client, read(11, 0), 11), value(11, 20));
    assert.equal(await exchange(client, read(12, 0), 11), value(12, 10));
    rig.red.forget();
    await rig.start({ uarts: [{ rs485: true }], nodes, extra: uart1({ baud: 19200 }) }, 'nodes');
    assert.equal(await exchange(await connect(), read(11, 0), 11), value(11, 20));
    assert.equal(Math.round((await rig.port(1)).baud), 19200);
  });

  describe('with a master on the other UART', () => {
    const serial = (settings) => gateway({ mode: 'serial', from: 'uart1', ...settings });

    it('gives that master and the flow each their own replies, also across a full deploy', async () => {
      const nodes = { ...serial(), master: ['modbus', { address: 1, timeoutMs: 5000 }] };
      await rig.startLine(nodes, [holds(1, 0, 10, { afterMs: 40 }), holds(1, 1, 11)], {}, uart1());
      await rig.send(1, `gap=10000 ${readOf(1, 0)}`);
      const outcomes = await rig.outcomes('master', {}, {}, {});
      assert.deepEqual(
        outcomes.map(({ output }) => output.payload),
        [[11], [11], [11]],
      );
      const reply = frame('01 03 02 00 0A');
      assert.equal(show(await rig.sent(1, 7)), reply);
      await rig.send(1, `gap=10000 ${readOf(1, 0)}`);
      await rig.red.deploy(rig.flow({ uarts: [{ rs485: true }], nodes, extra: uart1() }));
      assert.equal(show(await rig.sent(1, 14)), `${reply} ${reply}`);
    });

    it('sends no answer into its next request, and none for a unit that it does not serve', async () => {
      await rig.startLine(
        serial({ units: '1' }),
        [holds(1, 100, 100, { afterMs: 300 }), holds(1, 200, 200)],
        {},
        uart1(),
      );
      await rig.send(1, `${readOf(2, 0)} gap=50000 ${readOf(1, 100)} gap=200000 ${readOf(1, 200)}`);
      assert.equal(show(await rig.sent(1, 7)), frame('01 03 02 00 C8'));
      assert.deepEqual(await rig.asked(), [readOf(1, 100), readOf(1, 200)]);
      await until(() => rig.red.logged('warn').some((text) => /not ready in time/.test(text)), 'a warning');
    });

    it('is not green while its answers come too late', async () => {
      await rig.startLine(serial({ withinMs: 50 }), [holds(1, 0, 10, { afterMs: 150 })], {}, uart1());
      await rig.send(1, readOf(1, 0));
      await until(async () => (await rig.wire(0, 'R')).length >= 7, 'the reply');
      await delay(100);
      assert.equal(rig.red.status('gateway').text, 'serving, unit 1: answer too late');
      assert.equal((await rig.sent(1)).length, 0);
    });

    it('is not green while that master speaks at another rate', async () => {
      await rig.startLine(serial(), [holds(1, 0, 10)], {}, uart1());
      await rig.control('far', 1, 4800);
      await rig.send(1, readOf(1, 0));
      await rig.red.shows('yellow', 'gateway');
      assert.match(rig.red.status('gateway').text, /wrong baud rate/);
      assert.equal(rig.red.logged('warn').filter((text) => /uart1: Bytes arrive with/.test(text)).length, 1);
      await rig.control('far', 1, 9600);
      await rig.send(1, readOf(1, 0));
      await rig.red.shows('green', 'gateway');
    });

    it('is refused where a node of the flow sends on that UART', async () => {
      const nodes = { ...serial(), out: ['out', { port: 'uart1' }] };
      await rig.red.deploy(rig.flow({ uarts: [{ rs485: true }], nodes, extra: uart1() }));
      await rig.red.shows('red', 'gateway');
      await until(() => rig.red.logged('error').some((text) => /sends on the same UART/.test(text)), 'the reason');
    });
  });
});
