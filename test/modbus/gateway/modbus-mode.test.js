'use strict';
const assert = require('node:assert/strict');
const { hex, cut } = require('../wire');
const { fakeLine } = require('../master/fake-line');
const { gateways, until, sleep } = require('./rig');

const read = (id, unit = '01') => `00 ${id} 00 00 00 06 ${unit} 03 00 00 00 01 `;
const answer = (id) => `00 ${id} 00 00 00 05 01 03 02 00 2A`;
const VALUE = '03 02 00 2A';

describe('the Modbus TCP gateway', function () {
  const start = gateways(this);

  for (const sizes of [[5, 19], [1]]) {
    it(`serves requests that TCP cuts into pieces of ${sizes}, one after the other`, async () => {
      const { connect, line, gateway } = await start({ timeoutMs: 300, retries: 2 });
      const client = await connect();
      for (const piece of cut(hex(read('01') + read('02', '09')), sizes)) {
        client.socket.write(piece);
        await sleep(2);
      }
      await until(() => gateway.counters.bytesIn === 24);
      assert.deepEqual(
        line.waiting.map(({ options }) => [options.timeoutMs, options.retries]),
        [[300, 2]],
      );
      assert.equal(await line.answer(VALUE), '01 03 00 00 00 01');
      assert.equal(await line.answer({ code: 'TIMEOUT' }), '09 03 00 00 00 01');
      assert.equal(await client.take(20), `${answer('01')} 00 02 00 00 00 03 09 83 0B`);
    });
  }

  it('does not answer a broadcast', async () => {
    const { connect, line } = await start({});
    const client = await connect();
    client.write(`00 07 00 00 00 06 00 06 00 10 00 01 ${read('08')}`);
    assert.equal(await line.answer(''), '00 06 00 10 00 01');
    await line.answer(VALUE);
    assert.equal(await client.take(11), answer('08'));
  });

  it('turns each failure of the line into its exception, and tells the cause', async () => {
    const { connect, line, seen } = await start({});
    const client = await connect();
    for (const [code, exception] of Object.entries({ CRC: '0B', BUSY: '06', NO_CHIP: '0A' })) {
      client.write(read('01'));
      await line.answer({ code });
      assert.equal(await client.take(9), `00 01 00 00 00 03 01 83 ${exception}`);
      assert.equal(seen.failure.at(-1).code, code);
    }
  });

  it('passes unknown function codes and exceptions through', async () => {
    const { connect, line } = await start({});
    const client = await connect();
    client.write('AB CD 00 00 00 03 FF 41 07');
    assert.equal(await line.answer('C1 04'), 'FF 41 07');
    assert.equal(await client.take(9), 'AB CD 00 00 00 03 FF C1 04');
  });

  for (const [what, settings, request, reply] of [
    ['a write when readOnly', { readOnly: true }, '06 01 06 00 01 00 03', '01 86 01'],
    ['an unknown code when readOnly', { readOnly: true }, '02 01 41', '01 C1 01'],
    ['the function code of an exception', {}, '03 01 83 02', '01 83 01'],
    ['a read from unit 0', {}, '06 00 03 00 00 00 01', '00 83 0A'],
  ]) {
    it(`keeps ${what} off the line`, async () => {
      const { connect, line } = await start(settings);
      const client = await connect();
      client.write(`00 01 00 00 00 ${request} ${read('02')}`);
      assert.equal(await line.answer(VALUE), '01 03 00 00 00 01');
      assert.equal(await client.take(20), `00 01 00 00 00 03 ${reply} ${answer('02')}`);
    });
  }

  it('serves clients in turn, however many requests one has open', async () => {
    const { connect, line } = await start({});
    const [greedy, modest] = [await connect(), await connect()];
    const ids = Array.from({ length: 40 }, (_, i) => String(10 + i));
    greedy.write(ids.map((id) => read(id)).join(''));
    await until(() => line.waiting.length === 1);
    modest.write(read('01', '02').repeat(2));
    await until(() => line.waiting.length === 2);
    let units = '';
    for (let i = 0; i < 42; i++) units += (await line.answer(VALUE))[1];
    assert.equal(units, `1212${'1'.repeat(38)}`);
    assert.equal(await greedy.take(440), ids.map(answer).join(' '));
  });

  it('stops reading from a client that floods it', async () => {
    const { connect, line, gateway } = await start({});
    (await connect()).socket.write(Buffer.alloc(1_200_000, hex(read('01'))));
    await line.answer(VALUE);
    await sleep(50);
    assert.ok(gateway.counters.bytesIn <= 2 * 65536);
  });

  it('drops a client that never reads', async () => {
    const line = fakeLine(async () => Buffer.alloc(253, 3));
    const { connect, reasons } = await start({}, line);
    (await connect()).socket.pause().write(Buffer.alloc(2_400_000, hex(read('01'))));
    await until(() => reasons().length > 0);
    assert.deepEqual(reasons(), ['slow']);
  });

  it('closes only the client with a malformed header, after answering what came before it', async () => {
    const { connect, line, seen, reasons } = await start({});
    const [bad, good] = [await connect(), await connect()];
    bad.write(`${read('01')} 01 03 00 09 00 01 54 08 ${read('02')}`);
    await line.answer(VALUE);
    await until(() => bad.socket.destroyed && reasons().length > 0);
    assert.equal(await bad.take(11), answer('01'));
    assert.deepEqual(reasons(), ['malformed']);
    assert.match(seen.connection.at(-1).message, /protocol id is 9/);
    good.write(read('03'));
    await line.answer(VALUE);
    assert.equal(await good.take(11), answer('03'));
  });

  it('answers a half-closed client in full', async () => {
    const { connect, line, reasons } = await start({});
    const client = await connect();
    client.socket.end(hex(read('01').repeat(20)));
    await sleep(20);
    for (let i = 0; i < 20; i++) await line.answer(VALUE);
    assert.equal(await client.take(220), Array(20).fill(answer('01')).join(' '));
    await until(() => client.socket.destroyed && reasons().length > 0);
    assert.deepEqual(reasons(), ['closed']);
  });

  it('withdraws the requests of a client that goes away', async () => {
    const { connect, line, reasons } = await start({});
    const client = await connect();
    client.write(read('01').repeat(16));
    await until(() => line.waiting.length === 1);
    client.socket.resetAndDestroy();
    await until(() => reasons().length > 0);
    await sleep(10);
    assert.deepEqual(line.waiting, []);
  });

  it('frees the places of idle clients, but not of one that waits for the line', async () => {
    const { connect, line, reasons } = await start({ maxClients: 2, idleMs: 500 });
    const [silent, stuck] = [await connect(), await connect()];
    stuck.write('00 01 00');
    await until(() => silent.socket.destroyed && stuck.socket.destroyed);
    assert.deepEqual([reasons(), line.waiting], [['idle', 'idle'], []]);

    const busy = await connect();
    for (const waitMs of [700, 0]) {
      busy.write(read('05'));
      await sleep(waitMs);
      await line.answer(VALUE);
      assert.equal(await busy.take(11), answer('05'));
    }
    assert.equal(reasons().length, 2);
    await until(() => busy.socket.destroyed);
  });
});
