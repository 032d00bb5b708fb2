'use strict';
const assert = require('node:assert/strict');
const { useRig } = require('../../support/rig');
const { until } = require('../../support/until');

const MODEL = { name: 'model', table: 'input', address: 16, dataType: 'string', quantity: 8 };
const LIMIT = { name: 'limit', address: 100, scale: 0.1, unit: 'A', writable: true };

const post = (red, body) =>
  fetch(`${red.url}/max3109/map/read`, {
    method: 'POST',
    headers: { 'Content-Type': 'application/json' },
    body: JSON.stringify({ port: 'uart0', unitid: 1, fields: [MODEL], ...body }),
  });

describe('a map in a flow', () => {
  const rig = useRig('open');
  before(function () {
    // Only the simulator has the meter.
    if (!rig.target.isSimulator) this.skip();
  });
  const spec = (nodes, fields = [MODEL, LIMIT]) => ({
    bus: { wiring: 'devices' },
    uarts: [{ baud: 115200 }],
    nodes,
    extra: [{ id: 'map', type: 'max3109-map', fields }],
  });
  const readNow = async (body) => (await post(rig.red, body)).json();

  it('serves several nodes, tells its fields, and follows a deploy of the map alone', async () => {
    const nodes = { a: ['modbus', { map: 'map' }], b: ['modbus', { map: 'map' }] };
    await rig.start(spec(nodes));
    await rig.completes('a', { payload: { write: { limit: 16.5 } } });
    const { payload, units } = await rig.completes('b', {});
    assert.deepEqual([payload, units], [{ model: 'MAX3109 SIM EM-1', limit: 16.5 }, { limit: 'A' }]);
    const described = await rig.completes('b', { payload: { describe: true } });
    assert.deepEqual(described.payload[1], { ...LIMIT, table: 'holding', dataType: 'uint16', byteOrder: 'ABCD' });

    await rig.start(spec(nodes, [{ ...LIMIT, scale: 1 }]), 'nodes');
    assert.deepEqual((await rig.completes('b', {})).payload, { limit: 165 });
  });

  it('warns once of each attempt to write that only reads, and takes the output of another node for a trigger', async () => {
    const fields = [LIMIT, { name: 'Baud rate', address: 101 }];
    await rig.start(spec({ a: ['modbus', { map: 'map' }], b: ['modbus', { map: 'map' }] }, fields));
    const warnings = () => rig.red.logged('warn').filter((text) => /only read|no effect/.test(text));
    const { payload, modbus } = await rig.completes('a', {});
    assert.deepEqual((await rig.completes('b', { payload, modbus: { reads: modbus.reads } })).payload, payload);
    for (const limit of [33, 34]) {
      assert.equal((await rig.completes('b', { payload: { limit }, unitid: 7 })).payload.limit, payload.limit);
    }
    await until(() => warnings().length >= 2);
    assert.equal(warnings().length, 2);
    assert.match(warnings()[0], /\{"write": \{"limit": value\}\}/);
    assert.match(warnings()[1], /msg.unitid has no effect/);
  });

  it('makes its nodes red if it is wrong, and says why once', async () => {
    await rig.red.deploy(
      rig.flow(spec({ a: ['modbus', { map: 'map' }], b: ['modbus', { map: 'map' }] }, [LIMIT, LIMIT])),
    );
    await rig.red.shows('red', 'a', 'b');
    assert.equal(rig.red.logged('error').filter((text) => /used twice/.test(text)).length, 1);
  });

  it('Read now takes turns with a poll, and never writes', async () => {
    await rig.start(spec({ poll: ['modbus', { map: 'map', pollMs: 5 }] }));
    const { readings } = await readNow({
      fields: [LIMIT, MODEL, { name: 'far', address: 900 }],
      fc: 6,
      value: 1,
      write: { limit: 1 },
    });
    assert.deepEqual(
      [readings[0], readings[1], readings[2].code],
      [{ value: 0 }, { value: 'MAX3109 SIM EM-1' }, 'EXCEPTION'],
    );
    const polled = await rig.payloads('poll', rig.red.messages('poll.out').length + 2);
    assert.deepEqual([polled.at(-1).limit, rig.red.messages('poll.error')], [0, []]);
    assert.match((await readNow({ unitid: 0 })).message, /broadcast/);
    assert.match((await readNow({ port: 'chip' })).message, /not running/);
    assert.match((await readNow({ fields: [{ name: 'x' }] })).message, /address is missing/);
  });

  it('Read now opens a UART that no node uses, and keeps off the line of another master', async () => {
    await rig.red.deploy(rig.flow(spec({})));
    assert.deepEqual(await readNow(), { readings: [{ value: 'MAX3109 SIM EM-1' }] });
    await rig.red.deploy(rig.flow(spec({ ear: ['listen'] })));
    await until(() => rig.red.status('ear').fill === 'green');
    await rig.control('record');
    assert.match((await readNow()).message, /Nothing was sent.*"ear"/);
    assert.deepEqual(await rig.wire(0, 'T'), []);
  });

  it('Read now ends at a deploy of a new rate, and the flow works at once', async () => {
    await rig.start({ ...spec({ a: ['modbus', { map: 'map' }] }), uarts: [{ baud: 57600 }] });
    const answer = readNow({ unitid: 9, fields: [MODEL, LIMIT, { name: 'far', address: 900 }] });
    await rig.sent(0, 8);
    await rig.red.deploy(rig.flow(spec({ a: ['modbus', { map: 'map' }] })));
    assert.equal((await rig.completes('a', {})).payload.limit, 0);
    assert.match((await answer).message, /A deploy came between/);
    assert.deepEqual(rig.red.logged('error'), []);
  });

  it('Read now ends at a deploy', async () => {
    await rig.start(spec({ a: ['modbus', { map: 'map' }] }));
    const answer = readNow({ unitid: 9, fields: [MODEL, LIMIT, { name: 'far', address: 900 }] });
    await rig.sent(0, 8);
    await rig.start(spec({ a: ['modbus', { map: 'map' }] }));
    assert.match((await answer).message, /A deploy came between/);
    assert.equal((await rig.completes('a', {})).payload.limit, 0);
  });
});
