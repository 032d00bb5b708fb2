'use strict';
const assert = require('node:assert/strict');
const { Max3109Error } = require('../../dist/src/common');
const { hex, show } = require('../modbus/wire');
const { gateways, until, sleep } = require('../modbus/gateway/rig');

const EVERY_BYTE = Buffer.from(Array.from({ length: 256 }, (_, i) => i));
const BLOCK = Buffer.alloc(65536, EVERY_BYTE);

describe('the raw TCP gateway', function () {
  const open = gateways(this);
  const start = (settings) => open({ mode: 'raw', ...settings });

  it('passes every byte unchanged both ways, and to every client', async () => {
    const { connect, line } = await start();
    const clients = [await connect(), await connect()];
    line.listener(EVERY_BYTE);
    for (const client of clients) assert.equal(await client.take(256), show(EVERY_BYTE));
    clients[0].socket.write(EVERY_BYTE);
    await until(() => line.sending.length === 1);
    assert.deepEqual(line.sending[0].bytes, EVERY_BYTE);
  });

  it('reads no more from a client while its bytes wait for the line', async () => {
    const { connect, line } = await start();
    const all = Buffer.alloc(500_000, 'abcdefg');
    (await connect()).socket.write(all);
    let sent = Buffer.alloc(0);
    while (sent.length < all.length) {
      await until(() => line.sending.length > 0);
      await sleep(5);
      assert.equal(line.sending.length, 1);
      sent = Buffer.concat([sent, line.sending[0].bytes]);
      line.sending.pop().resolve();
    }
    assert.ok(sent.equals(all));
  });

  it('drops a slow client, and the other misses nothing', async () => {
    const { connect, line, reasons } = await start();
    const [slow, quick] = [await connect(), await connect()];
    slow.socket.pause();
    let total = 0;
    while (reasons().length === 0) {
      line.listener(BLOCK);
      total += BLOCK.length;
      await until(() => quick.length === total && !line.paused);
    }
    assert.deepEqual(reasons(), ['slow']);
    assert.ok(Buffer.concat(quick.chunks).equals(Buffer.alloc(total, EVERY_BYTE)));
  });

  async function fill(line) {
    let total = 0;
    for (; !line.paused; total += BLOCK.length) {
      line.listener(BLOCK);
      await sleep(1);
    }
    return total;
  }

  it('pauses the line while every client is slow, and loses nothing', async () => {
    const { connect, line, reasons } = await start();
    const client = await connect();
    client.socket.pause();
    const total = await fill(line);
    client.socket.resume();
    await until(() => client.length === total && !line.paused);
    assert.deepEqual(reasons(), []);
  });

  it('resumes the line for a new client, and lets go of it after the last', async () => {
    const { connect, line, gateway } = await start();
    (await connect()).socket.pause();
    await fill(line);
    await connect();
    assert.equal(line.paused, false);
    await gateway.close();
    assert.deepEqual([line.paused, line.listener], [false, undefined]);
  });

  it('lets no stuck client hold back a line that others use', async () => {
    const { connect, line, gateway, reasons } = await start();
    (await connect()).socket.pause();
    await fill(line);
    gateway.share(true);
    while (reasons().length === 0) {
      assert.equal(line.paused, false);
      line.listener(BLOCK);
      await sleep(1);
    }
    assert.deepEqual(reasons(), ['slow']);
  });

  it('sends nothing when readOnly', async () => {
    const { connect, line, gateway } = await start({ readOnly: true });
    const client = await connect();
    client.write('41 42');
    await until(() => gateway.counters.blocked === 2);
    line.listener(hex('43'));
    assert.equal(await client.take(1), '43');
    assert.deepEqual(line.sending, []);
  });

  it('gives a half-closed client its answer, then closes it', async () => {
    const { connect, line, reasons } = await start({ timeoutMs: 50 });
    const client = await connect();
    client.socket.end(hex('3F'));
    await until(() => line.sending.length === 1);
    await sleep(120);
    line.sending[0].resolve();
    await new Promise(setImmediate);
    line.listener(hex('21'));
    assert.equal(await client.take(1), '21');
    await until(() => reasons().length > 0);
    assert.deepEqual(reasons(), ['closed']);
  });

  it('gives the place of a client that has hung up to a newcomer', async () => {
    const { connect, reasons } = await start({ maxClients: 1, timeoutMs: 60_000 });
    (await connect()).socket.end();
    await sleep(100);
    await connect();
    assert.deepEqual(reasons(), ['closed']);
  });

  it('disconnects a client whose bytes could not be sent', async () => {
    const { connect, line, seen } = await start();
    const client = await connect();
    client.write('41');
    await until(() => line.sending.length === 1);
    line.sending[0].reject(new Max3109Error('NO_CHIP', 'The chip does not answer.'));
    await until(() => client.socket.destroyed);
    assert.equal(seen.connection.at(-1).reason, 'line');
    assert.match(seen.connection.at(-1).message, /does not answer/);
  });

  it('reports damaged bytes, and still passes them on', async () => {
    const { connect, line, seen } = await start();
    const client = await connect();
    line.listener(hex('41'), ['parity']);
    assert.equal(await client.take(1), '41');
    assert.match(seen.failure[0].message, /parity/);
  });
});
