'use strict';
// On the board: --wire rs485
const assert = require('node:assert/strict');
const { useRig } = require('../../support/rig');
const { frame, holds, rule, withRtu } = require('../../support/rtu');

describe('the Modbus master in a flow', () => {
  const rig = withRtu(useRig('rs485'));
  const master = { master: ['modbus', { timeoutMs: 5000 }] };
  const ask = (...payloads) => rig.red.inject('master', ...payloads.map((payload) => ({ payload })));

  /** Each row is a payload, its request and reply on the line, and the result. */
  async function exchanges(rows, nodes = master) {
    await rig.startLine(
      nodes,
      rows.map(([, request, reply]) => rule(request, reply, { times: 1 })),
    );
    await ask(...rows.map(([payload]) => payload));
    assert.deepEqual(
      await rig.payloads('master', rows.length),
      rows.map((row) => row[3]),
    );
    assert.deepEqual(
      await rig.asked(),
      rows.map(([, request]) => request),
    );
  }

  it('takes addresses as they are on the wire, and reaches a unit above 247', () =>
    exchanges([
      [{ address: 0 }, '01 03 00 00 00 01 84 0A', '01 03 02 00 2A 39 9B', [42]],
      [{ address: 15000 }, '01 03 3A 98 00 01 09 3D', '01 03 02 00 2A 39 9B', [42]],
      [{ address: 40001 }, '01 03 9C 41 00 01 FA 4E', '01 03 02 00 2A 39 9B', [42]],
      [{ unitid: 254 }, 'FE 03 00 00 00 01 90 05', 'FE 03 02 00 07 ED 92', [7]],
    ]));

  it('reads and writes floats with either word first', () => {
    const [read, low] = ['01 04 00 00 00 02 71 CB', '01 04 04 80 00 43 66 63 5E'];
    const write = { fc: 16, dataType: 'float32', byteOrder: 'CDAB', value: 230.5 };
    return exchanges([
      [{ fc: 4, quantity: 2 }, read, low, [32768, 17254]],
      [{ fc: 4, dataType: 'float32', byteOrder: 'CDAB' }, read, low, [230.5]],
      [{ fc: 4, dataType: 'float32' }, read, '01 04 04 43 66 80 00 6F DF', [230.5]],
      [write, '01 10 00 00 00 02 04 80 00 43 66 6B 75', frame('01 10 00 00 00 02'), [230.5]],
    ]);
  });

  it('reads and writes coils without padding bits', () => {
    const coils = [true, false, true, false, true, true, false, false, false, true];
    return exchanges([
      [{ fc: 1, quantity: 10 }, '01 01 00 00 00 0A BC 0D', '01 01 02 35 02 2F 6D', coils],
      [{ fc: 15, value: coils }, '01 0F 00 00 00 0A 02 35 02 73 A9', frame('01 0F 00 00 00 0A'), coils],
    ]);
  });

  it('speaks the other function codes and data types', () => {
    const row = (payload, request, reply, result) => [payload, frame(request), frame(reply ?? request), result];
    const both = { fc: 23, address: 3, quantity: 1, writeAddress: 14, value: [255] };
    const big = { dataType: 'int64', byteOrder: 'DCBA' };
    const text = '{"fc":"3","unitid":"1","address":"9","quantity":"1"}';
    return exchanges([
      row({ fc: 2, address: 5, quantity: 2 }, '01 02 00 05 00 02', '01 02 01 02', [false, true]),
      row({ fc: 5, address: 2, value: 'true' }, '01 05 00 02 FF 00', undefined, [true]),
      row({ fc: 6, dataType: 'int16', scale: 0.1, value: -0.2 }, '01 06 00 00 FF FE', undefined, [-0.2]),
      row({ fc: 22, address: 4, value: [0xf2, 0x25] }, '01 16 00 04 00 F2 00 25', undefined, [0xf2, 0x25]),
      row(both, '01 17 00 03 00 01 00 0E 00 01 02 00 FF', '01 17 02 12 34', [0x1234]),
      row({ fc: 43 }, '01 2B 0E 01 00', '01 2B 0E 01 01 00 00 01 00 02 41 42', { vendorName: 'AB' }),
      row(big, '01 03 00 00 00 04', '01 03 08 01 00 00 00 00 00 00 80', ['-9223372036854775807']),
      row({ dataType: 'string', quantity: 2 }, '01 03 00 00 00 02', '01 03 04 4F 4B 21 00', ['OK!']),
      row(text, '01 03 00 09 00 01', '01 03 02 00 09', [9]),
    ]);
  });

  it('reads named fields in as few requests as it may', async () => {
    const fields = [
      { name: 'volts', address: 0, dataType: 'float32' },
      { name: 'amps', address: 2, dataType: 'int16', scale: 0.1 },
      { name: 'hours', address: 50 },
    ];
    const rules = [rule(frame('01 03 00 00 00 03'), frame('01 03 06 43 66 80 00 FF F1')), holds(1, 50, 9)];
    await rig.startLine({ master: ['modbus', { fields, timeoutMs: 5000 }] }, rules);
    await ask(Date.now());
    assert.deepEqual(await rig.payloads('master', 1), [{ volts: 230.5, amps: -1.5, hours: 9 }]);
    assert.deepEqual(await rig.asked(), [rules[0].when, rules[1].when]);
  });

  it('refuses a request that is out of range, with the range, and sends nothing', async () => {
    const cases = [
      [{ address: 415001 }, /415001.*0 to 65535/],
      [{ unitid: 256 }, /256.*0 to 255/],
      [{ unitid: -1 }, /-1.*0 to 255/],
      [{ unitid: 1.5 }, /1\.5.*0 to 255/],
      [{ quantity: 126 }, /126.*1 to 125/],
      [{ fc: 6, value: 65536 }, /65536.*0 to 65535/],
    ];
    await rig.startLine(master, [holds(1, 0, 42)]);
    await ask(...cases.map(([payload]) => payload), {});
    await rig.payloads('master', 1);
    const failures = await rig.failures('master', cases.length);
    cases.forEach(([, text], i) => {
      assert.equal(failures[i].modbus.code, 'INVALID');
      assert.match(failures[i].error.message, text);
    });
    assert.deepEqual(await rig.asked(), ['01 03 00 00 00 01 84 0A']);
  });

  it('names an exception, and does not try again after one', async () => {
    await rig.startLine(master, [rule('01 03 00 00 00 01 84 0A', frame('01 83 02'))]);
    await ask({ retries: 2 });
    const [{ modbus }] = await rig.failures('master', 1);
    assert.deepEqual([modbus.code, modbus.exception, modbus.exceptionName], ['EXCEPTION', 2, 'ILLEGAL_DATA_ADDRESS']);
    assert.equal((await rig.asked()).length, 1);
  });

  it('sends a time-out to Catch with the message intact, and then works again', async () => {
    await rig.startLine(master);
    await rig.red.inject('master', { topic: 't1', job: 7, payload: { timeoutMs: 100 } });
    const [failure] = await rig.failures('master', 1);
    assert.deepEqual([failure.topic, failure.job, failure.modbus.code], ['t1', 7, 'TIMEOUT']);
    assert.match(failure.error.message, /timeout of 100 ms/);
    assert.deepEqual([rig.red.status('master').fill, rig.red.status('master').text], ['yellow', 'unit 1: no reply']);

    await rig.answer([holds(1, 0, 42)]);
    await rig.red.inject('master', { topic: 't2', job: 8, payload: {} });
    const done = await rig.red.received('master.done');
    const brief = ({ topic, job, payload }) => [topic, job, payload];
    assert.deepEqual(rig.red.messages('master.out').map(brief), [['t2', 8, [42]]]);
    assert.deepEqual(done.map(brief), [['t2', 8, [42]]]);
    assert.equal(rig.red.messages('master.error').length, 1);
    assert.equal(rig.red.status('master').fill, 'green');
  });

  it('tries again after a damaged reply and after silence', async () => {
    const request = '01 03 00 00 00 01 84 0A';
    const rules = [rule(request, '01 03 02 00 2A 39 9A', { times: 1 }), { when: request, send: '', times: 1 }];
    await rig.startLine(master, [...rules, holds(1, 0, 42)]);
    await ask({ retries: 2, timeoutMs: rig.patienceMs });
    assert.deepEqual(await rig.payloads('master', 1), [[42]]);
    assert.deepEqual(await rig.asked(), [request, request, request]);
  });

  it('refuses a port whose settings would change the bytes of a frame', async () => {
    const uarts = [{ dataBits: 7 }, { flow: 'xonxoff' }];
    await rig.start({ uarts, nodes: { narrow: ['modbus'], paced: ['modbus', { port: 'uart1' }] } });
    for (const [id, text] of Object.entries({ narrow: /dataBits is 7.*8/, paced: /flow is "xonxoff"/ })) {
      // Every byte of this request fits seven bits.
      await rig.red.inject(id, { payload: { address: 2, quantity: 4, fc: 4 } });
      const [{ modbus, error }] = await rig.failures(id, 1);
      assert.equal(modbus.code, 'INVALID');
      assert.match(error.message, text);
    }
    assert.deepEqual([await rig.wire(0, 'T'), await rig.wire(1, 'T')], [[], []]);
  });

  it('gives each instance of a subflow its own unit, at a rate from the environment', async () => {
    const variable = (name, value) => ({ name, value, type: 'str' });
    const instance = (id, unit) => [
      { id, z: 'tab', type: 'subflow:meter', env: [variable('UNIT', unit)], wires: [[`${id}.out`]] },
      { id: `${id}.out`, z: 'tab', type: 'debug', active: false, wires: [] },
    ];
    const ends = [{ x: 0, y: 0, wires: [{ id: 'inner', port: 0 }] }];
    const extra = [
      { id: 'globals', type: 'global-config', env: [variable('BAUD', '19200')] },
      { id: 'meter', type: 'subflow', name: 'meter', in: ends, out: ends, env: [variable('UNIT', '9')] },
      {
        id: 'inner',
        z: 'meter',
        type: 'max3109-modbus',
        port: 'uart0',
        unitid: '${UNIT}',
        timeoutMs: 5000,
        wires: [[]],
      },
      ...instance('first', '1'),
      ...instance('second', '2'),
    ];
    await rig.startLine(master, [holds(1, 0, 10), holds(2, 0, 20)], { baud: '${BAUD}' }, extra);
    await rig.red.inject('first', { payload: 0 });
    await rig.red.inject('second', { payload: 0 });
    assert.deepEqual([await rig.payloads('first', 1), await rig.payloads('second', 1)], [[[10]], [[20]]]);
    assert.deepEqual(await rig.asked(19200), ['01 03 00 00 00 01 84 0A', '02 03 00 00 00 01 84 39']);
    assert.equal((await rig.state()).ports[0].baud, 19200);
  });

  it('uses no default rate when the variable is not set', async () => {
    await rig.red.deploy(rig.flow({ uarts: [{ baud: '${NO_SUCH_BAUD}' }], nodes: master }));
    await rig.red.shows('red', 'master');
    await ask({});
    assert.match((await rig.failures('master', 1))[0].error.message, /baud is .*NO_SUCH_BAUD.* is not set/);
  });
});
