'use strict';
// On the board: --wire rs485
const assert = require('node:assert/strict');
const { once } = require('node:events');
const net = require('node:net');
const { hex, show } = require('../../modbus/wire');
const { counting } = require('../../support/flows');
const { useRig } = require('../../support/rig');
const { frame, holds, readOf, rule, withRtu, word } = require('../../support/rtu');
const { useClients } = require('../../support/tcp');
const { delay, until } = require('../../support/until');

const READ = '01 03 00 00 00 01 84 0A';
const range = (length) => Array.from({ length }, (_, i) => i);
const read = (id, unit = 1, address = 0) => `${word(id)} 00 00 00 06 ${show([unit])} 03 ${word(address)} 00 01`;
const reply = (id, value, unit = 1) => `${word(id)} 00 00 00 05 ${show([unit])} 03 02 ${word(value)}`;

describe('the gateway node', () => {
  const rig = withRtu(useRig('rs485'));
  const connect = useClients(rig);
  const gateway = (settings) => ({ gateway: ['gateway', { tcpPort: 0, timeoutMs: 5000, ...settings }] });
  const reasons = () => rig.red.messages('gateway.out').flatMap(({ payload }) => payload.reason ?? []);

  describe('in Modbus mode', () => {
    it('finds the requests however TCP cuts them, and answers 0x0B for a silent unit', async () => {
      await rig.startLine(gateway({ timeoutMs: rig.patienceMs }), [rule(READ, '01 03 02 00 2A 39 9B')]);
      const client = await connect();
      const pieces = ['00 01 00 00 00', '06 01 03 00 00 00 01 00 02 00 00 00 06 09 03 00 00 00 01'];
      for (const [cut, pauseMs] of [
        [pieces, 50],
        [pieces.join(' ').split(' '), 2],
      ]) {
        for (const piece of cut) await delay(pauseMs, client.write(piece));
        assert.equal(await client.take(20), '00 01 00 00 00 05 01 03 02 00 2A 00 02 00 00 00 03 09 83 0B');
      }
      assert.deepEqual(await rig.asked(), [READ, '09 03 00 00 00 01 85 42', READ, '09 03 00 00 00 01 85 42']);
    });

    it('sends a broadcast once and waits for no answer to it', async () => {
      await rig.startLine(gateway({ retries: 2 }), [rule(READ, '01 03 02 00 2A 39 9B')]);
      const client = await connect();
      client.write('00 07 00 00 00 06 00 06 00 10 00 01');
      client.write('00 08 00 00 00 06 01 03 00 00 00 01');
      assert.equal(await client.take(11), '00 08 00 00 00 05 01 03 02 00 2A');
      const [broadcast, next, ...more] = await rig.requests();
      assert.deepEqual([broadcast.hex, next.hex, more], ['00 06 00 10 00 01 48 1E', READ, []]);
      assert.ok(next.start - broadcast.end >= 100 && next.start - broadcast.end < 5000);
    });

    it('closes idle clients, so that their places are free, and keeps a busy one', async () => {
      const roomy = ['gateway', { tcpPort: 0, timeoutMs: 5000, idleMs: 1500 }];
      await rig.startLine({ ...gateway({ maxClients: 2, idleMs: 500 }), roomy }, [holds(1, 0, 42)]);
      const [silent, halting] = await Promise.all([connect(), connect()]);
      halting.write('00 01 00');
      // Timers may fire up to a millisecond early.
      for (const client of [silent, halting]) assert.ok((await client.closed()) >= 499);
      assert.deepEqual(await rig.asked(), []);

      const next = await connect();
      next.write('00 05 00 00 00 06 01 03 00 00 00 01');
      assert.equal(await next.take(11), '00 05 00 00 00 05 01 03 02 00 2A');
      assert.deepEqual(reasons().slice(0, 2), ['idle', 'idle']);

      // A longer limit, so that a late test does not look idle.
      const busy = await connect('roomy');
      for (const end = performance.now() + 1800; performance.now() < end; await delay(200)) {
        busy.write(read(5));
        assert.equal(await busy.take(11), reply(5, 42));
      }
      assert.equal(busy.lastedMs, undefined);
    });

    it('takes eight clients in turn, beside a flow, and gives each its own answers', async () => {
      const rules = range(9).flatMap((k) => range(10).map((i) => holds(k + 1, i, 100 * k + i)));
      await rig.startLine({ ...gateway(), master: ['modbus', { unitid: 9, timeoutMs: 5000 }] }, rules, { baud: 19200 });
      const clients = await Promise.all(range(8).map(() => connect()));
      clients.forEach((client, k) =>
        client.write(
          range(10)
            .map((i) => read(i, k + 1, i))
            .join(' '),
        ),
      );
      await rig.red.inject('master', ...range(10).map((address) => ({ payload: { address } })));
      for (const [k, client] of clients.entries()) {
        assert.equal(
          await client.take(110),
          range(10)
            .map((i) => reply(i, 100 * k + i, k + 1))
            .join(' '),
        );
      }
      assert.deepEqual(
        (await rig.payloads('master', 10)).flat(),
        range(10).map((i) => 800 + i),
      );
      const asked = await rig.asked();
      assert.equal(asked.length, 90);
      const turnsOf = (address) => range(8).map((k) => asked.indexOf(readOf(k + 1, address)));
      assert.ok(Math.max(...turnsOf(0)) < Math.min(...turnsOf(9)), 'one client was served to its end before another');
    });

    it('passes on unknown function codes and the exceptions of a device', async () => {
      const rules = [rule(frame('01 41 AA'), frame('01 41 01 02 03')), rule(READ, frame('01 83 02'))];
      await rig.startLine(gateway(), rules);
      const client = await connect();
      client.write(`00 01 00 00 00 03 01 41 AA ${read(2)}`);
      assert.equal(await client.take(20), '00 01 00 00 00 05 01 41 01 02 03 00 02 00 00 00 03 01 83 02');
    });

    it('answers 0x06 while the queue is full, and 0x0A while there is no chip', async () => {
      await rig.startLine({ ...gateway(), master: ['modbus', { timeoutMs: 60_000 }] }, [], { maxQueue: 1 });
      const client = await connect();
      await rig.red.inject('master', { payload: 0 }, { payload: 0 });
      await rig.sent(0, 8);
      client.write(read(1));
      assert.equal(await client.take(9), '00 01 00 00 00 03 01 83 06');

      await rig.control('power', 'off');
      await rig.red.shows('red', 'gateway');
      client.write(read(2));
      assert.equal(await client.take(9), '00 02 00 00 00 03 01 83 0A');

      await rig.control('power', 'on');
      await rig.red.shows('green', 'gateway');
      await rig.answer([holds(1, 0, 42)]);
      client.write(read(3));
      assert.equal(await client.take(11), reply(3, 42));
    });

    it('keeps writes off the line with readOnly, and closes only the client whose header is malformed', async () => {
      await rig.startLine(gateway({ readOnly: 'true' }), [holds(1, 0, 42)]);
      const [good, bad] = [await connect(), await connect()];
      bad.write('00 01 00 07 00 06 01 03 00 00 00 01');
      await bad.closed();
      good.write(`00 01 00 00 00 06 01 06 00 00 00 01 00 02 00 00 00 02 01 41 ${read(3)}`);
      assert.equal(await good.take(29), `00 01 00 00 00 03 01 86 01 00 02 00 00 00 03 01 C1 01 ${reply(3, 42)}`);
      assert.deepEqual(await rig.asked(), [READ]);
      assert.deepEqual(reasons(), ['malformed']);
    });

    it('turns away the 33rd client, and one that allow does not list', async () => {
      await rig.startLine({ ...gateway(), strict: ['gateway', { tcpPort: 0, allow: '127.0.0.2' }] });
      await Promise.all(range(32).map(() => connect()));
      await until(() => /32 clients/.test(rig.red.status('gateway').text));
      await (await connect()).closed();
      await (await connect('strict')).closed();
      const [{ topic, payload }] = await rig.red.received('strict.out');
      assert.deepEqual([topic, payload.reason], ['refused', 'allow']);
      const refusal = (await rig.red.received('gateway.out', 33))[32].payload;
      assert.deepEqual([refusal.reason, refusal.counters.clients], ['maxClients', 32]);
      assert.match(refusal.message, /32 places.*maxClients/);
    });
  });

  describe('in raw mode', () => {
    it('passes every byte value both ways, and all clients hear the line', async () => {
      await rig.startLine(gateway({ mode: 'raw' }), [], { baud: 19200, append: '\\r' });
      const [talker, listener] = [await connect(), await connect()];
      await rig.red.received('gateway.out', 2);
      const bytes = Buffer.from(range(600));
      talker.socket.write(bytes);
      assert.deepEqual(await rig.sent(0, 600), bytes);
      await rig.send(0, 'gap=20000 count=600');
      for (const client of [talker, listener]) assert.deepEqual(hex(await client.take(600)), counting(600));
    });

    it('ends the connection when its bytes cannot be sent', async () => {
      await rig.startLine(gateway({ mode: 'raw' }));
      const client = await connect();
      await rig.control('power', 'off');
      await rig.red.shows('red', 'gateway');
      client.write('41');
      await client.closed();
      await until(() => reasons().length);
      assert.deepEqual(reasons(), ['line']);
    });
  });

  it('shows a TCP port that is in use, says so once, and takes it when it is free', async () => {
    const holder = net.createServer().listen(0, '127.0.0.1');
    await once(holder, 'listening');
    const tcpPort = holder.address().port;
    try {
      await rig.red.deploy(rig.flow({ uarts: [{ rs485: true }], nodes: gateway({ tcpPort }) }));
      await until(() => rig.red.status('gateway').text === `port ${tcpPort} in use`);
      assert.equal(rig.red.status('gateway').fill, 'red');
      await delay(1200);
    } finally {
      holder.close();
    }
    await rig.red.shows('green', 'gateway');
    assert.equal(rig.red.logged('error').length, 1);
    assert.match(rig.red.logged('error')[0], new RegExp(`TCP port ${tcpPort} on 127.0.0.1 is in use`));

    await rig.startLine(gateway({ tcpPort }), [holds(1, 0, 42)]);
    const client = await connect();
    client.write(read(1));
    assert.equal(await client.take(11), reply(1, 42));
    assert.equal(rig.red.logged('error').length, 1);
  });
});
