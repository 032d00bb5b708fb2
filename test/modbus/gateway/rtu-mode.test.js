'use strict';
const assert = require('node:assert/strict');
const { RtuRequests } = require('../../../dist/src/modbus/gateway/requests');
const { randomRequest, seeded } = require('../traffic');
const { cut, hex, show } = require('../wire');
const { frame, readOf } = require('../../support/rtu');
const { gateways, until, sleep } = require('./rig');

describe('the gateway for RTU over TCP', function () {
  const open = gateways(this);
  const start = (settings) => open({ mode: 'rtu', ...settings });

  it('serves frames that come in pieces or together, past stray bytes, also of an unknown function code', async () => {
    const { connect, line } = await start();
    const client = await connect();
    client.write('01 03 00');
    await sleep(40);
    client.write(`00 00 01 84 0A ${frame('00 06 00 01 00 02')} ${readOf(9, 0)}`);
    assert.equal(await line.answer('03 02 00 2A'), '01 03 00 00 00 01');
    assert.equal(await line.answer(''), '00 06 00 01 00 02');
    await line.answer({ code: 'TIMEOUT' });
    assert.equal(await client.take(12), `${frame('01 03 02 00 2A')} ${frame('09 83 0B')}`);
    client.write(`FF ${frame('01 42 07')}`);
    assert.equal(await line.answer('42 08'), '01 42 07');
    assert.equal(await client.take(5), frame('01 42 08'));
  });

  it('keeps back an answer that the client has given up on, since it would pass for the next', async () => {
    const { connect, line, gateway } = await start();
    const client = await connect();
    client.write(readOf(1, 100));
    await until(() => line.waiting.length);
    await sleep(80);
    client.write(readOf(1, 200));
    await until(() => gateway.counters.bytesIn === 16);
    await line.answer('03 02 00 64');
    await line.answer('03 02 00 C8');
    assert.equal(await client.take(7), frame('01 03 02 00 C8'));
  });

  it('tells a Modbus TCP client what is wrong', async () => {
    const { connect, seen, reasons } = await start();
    (await connect()).socket.end(hex('00 01 00 00 00 06 01 03 00 00 00 01'));
    await until(() => reasons().length);
    assert.match(seen.connection.at(-1).message, /It sent Modbus TCP/);
  });

  it('finds every request however the stream is cut, and again after random bytes', () => {
    for (let seed = 1; seed <= 100; seed++) {
      const random = seeded(seed);
      const requests = new RtuRequests(
        () => false,
        () => false,
        () => undefined,
      );
      const feed = (bytes) =>
        cut(bytes, [1 + random.below(9), 1 + random.below(300)]).forEach((piece) => requests.push(piece));
      const taken = () => {
        requests.end();
        const found = [];
        for (let request; (request = requests.next());) found.push(show([request.unit, ...request.pdu]));
        return found;
      };
      feed(
        Buffer.concat([
          random.bytes(random.below(900)),
          randomRequest(random).request.subarray(0, 1 + random.below(7)),
        ]),
      );
      taken();
      const frames = Array.from({ length: 8 }, () => randomRequest(random).request);
      feed(Buffer.concat(frames));
      assert.deepEqual(
        taken(),
        frames.map((bytes) => show(bytes.subarray(0, -2))),
        `seed ${seed}`,
      );
    }
  });
});
