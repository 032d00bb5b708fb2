'use strict';
const assert = require('node:assert/strict');
const { ReadCache } = require('../../../dist/src/modbus/master/service/read-cache');
const { useSite } = require('../../simulation/site');

const bytes = (hex) => Buffer.from(hex.replaceAll(' ', ''), 'hex');
const FIELDS = [
  { name: 'total', address: 0, dataType: 'uint16' },
  { name: 'limit', address: 1, dataType: 'uint16', writable: true, max: 100 },
];

describe('a gateway for SCADA', () => {
  const site = useSite();
  const withSlave = (slave, gateway) => ({
    gateway: ['gateway', { routes: [{ from: 100, slave: 'totals' }], ...gateway }],
    map: ['map', { fields: FIELDS }],
    totals: ['slave', { port: '', map: 'map', ...slave }],
  });
  /** The reply's PDU. */
  async function ask(unit, hex) {
    let reply;
    const client = site.network.connect(1502, (data) => (reply = data));
    client.write([0, 1, 0, 0, 0, bytes(hex).length + 1, unit, ...bytes(hex)]);
    await site.run(3000, () => reply);
    client.close();
    return reply.toString('hex', 7);
  }

  it("serves the flow's own values beside the devices, and passes writes on", async () => {
    await site.start(withSlave());
    site.device(1).registers = [7];
    site.ask('totals', { total: 0x1234, limit: 5 });
    assert.equal(await ask(100, '03 0000 0002'), '030412340005');
    assert.equal(await ask(1, '03 0000 0001'), '03020007');
    assert.equal(await ask(100, '06 0001 0064'), '0600010064');
    assert.equal(await ask(100, '06 0001 0065'), '8603');
    assert.equal(await ask(100, '06 0000 0001'), '8602');
    assert.deepEqual(
      site.red.did('totals', 'send').map(({ payload }) => payload),
      [{ limit: 100 }],
    );
    assert.equal(site.sent().length, 1);
    assert.equal(site.status('totals'), 'green: by route');
  });

  it("keeps the gateway's limits on writes, and the values through a deploy", async () => {
    await site.start(withSlave({}, { readOnly: true }));
    site.ask('totals', { total: 1, limit: 2 });
    await site.start(withSlave({}, { readOnly: true }));
    assert.equal(await ask(100, '06 0001 0003'), '8601');
    assert.equal(await ask(100, '03 0000 0002'), '030400010002');
  });

  it('gives exception 0x0B for stale values', async () => {
    await site.start(withSlave({ staleMs: 500 }));
    site.ask('totals', { total: 1, limit: 2 });
    await site.run(600);
    assert.match(site.status('totals'), /^yellow/);
    assert.equal(await ask(100, '03 0000 0001'), '830b');
    site.ask('totals', { total: 3 });
    assert.equal(await ask(100, '03 0000 0001'), '03020003');
    assert.match(site.status('totals'), /^green/);
  });

  it('says so when either end of a route is missing', async () => {
    const { gateway, map, totals } = withSlave();
    await site.start({ gateway });
    assert.match(site.status('gateway'), /^red/);
    assert.equal(await ask(100, '03 0000 0001'), '830a');
    await site.start({ map, totals });
    assert.match(site.status('totals'), /^red/);
    assert.match(site.red.logged.at(-1), /no gateway's route leads here/);
  });

  it("answers a read from the flow's poll that covers it, until a write", async () => {
    site.device(1).registers = [10, 11, 12, 13];
    await site.start({
      gateway: ['gateway', { cacheMs: 2000 }],
      poll: ['modbus', { unitid: 1, fc: 3, address: 0, quantity: 4, pollMs: 60_000 }],
    });
    await site.run(200);
    assert.equal(await ask(1, '03 0001 0002'), '0304000b000c');
    assert.equal(site.sent().length, 1);
    assert.equal(await ask(1, '03 0003 0002'), '0304000d0000');
    assert.equal(site.sent().length, 2);
    await ask(1, '06 0001 0063');
    assert.equal(await ask(1, '03 0001 0001'), '03020063');
  });

  it('cuts bits out of a cached reply, and never cuts wide registers', () => {
    const cache = new ReadCache();
    cache.keeper(1)(bytes('01 0010 000c'), bytes('01 02 a5 0c'), 1);
    cache.keeper(1)(bytes('03 0000 0002'), bytes('03 08 00000001 00000002'), 1);
    // Bits 5 to 10 of 1100 1010 0101.
    assert.deepEqual(cache.find(1, bytes('01 0015 0006'), 0), bytes('01 01 25'));
    assert.equal(cache.find(1, bytes('02 0015 0006'), 0), undefined);
    assert.equal(cache.find(1, bytes('03 0001 0001'), 0), undefined);
  });
});
