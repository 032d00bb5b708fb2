'use strict';
const assert = require('node:assert/strict');
const { Max3109Error } = require('../../../dist/src/common');
const { ModbusMaster, ModbusError } = require('../../../dist/src/modbus/master/master');
const { hex, show, sealed } = require('../wire');
const { fakeLine } = require('./fake-line');

/** A master whose line gives these PDUs or errors in turn. `sent` holds the RTU frames. */
function rig(...replies) {
  const sent = [];
  const options = [];
  const master = new ModbusMaster(
    fakeLine(async (unit, pdu, given) => {
      sent.push(show(sealed([unit, ...pdu])));
      options.push(given);
      const reply = replies.shift();
      if (reply instanceof Error) throw reply;
      return hex(reply);
    }),
  );
  return { master, sent, options };
}

const frame = (text) => show(sealed(text));
const COILS = [true, false, true, false, true, true, false, false, false, true];
const LOW_FIRST = { dataType: 'float32', byteOrder: 'CDAB' };

describe('ModbusMaster', () => {
  for (const [request, tx, reply, payload] of [
    [{}, '01 03 00 00 00 01 84 0A', '03 02 00 2A', [42]],
    [{ address: 15000 }, '01 03 3A 98 00 01 09 3D', '03 02 00 2A', [42]],
    ['{"fc":"3","address":"40001"}', '01 03 9C 41 00 01 FA 4E', '03 02 00 2A', [42]],
    [{ unitid: 254 }, 'FE 03 00 00 00 01 90 05', '03 02 00 07', [7]],
    [{ fc: 4, quantity: 2 }, '01 04 00 00 00 02 71 CB', '04 04 80 00 43 66', [32768, 17254]],
    [{ fc: 4, ...LOW_FIRST }, '01 04 00 00 00 02 71 CB', '04 04 80 00 43 66', [230.5]],
    [{ fc: 16, value: 230.5, ...LOW_FIRST }, '01 10 00 00 00 02 04 80 00 43 66 6B 75', '10 00 00 00 02', [230.5]],
    [{ fc: 1, quantity: 10 }, '01 01 00 00 00 0A BC 0D', '01 02 35 02', COILS],
    [{ fc: 2, address: 3 }, frame('01 02 00 03 00 01'), '02 01 FF', [true]],
    [{ fc: 15, value: COILS }, '01 0F 00 00 00 0A 02 35 02 73 A9', '0F 00 00 00 0A', COILS],
    [{ fc: 5, address: 2, value: 'false' }, frame('01 05 00 02 00 00'), '05 00 02 00 00', [false]],
    [{ fc: 5, address: 2, value: 1 }, frame('01 05 00 02 FF 00'), '05 00 02 FF 00', [true]],
    [{ fc: 6, address: 1, value: '0.3', scale: '0.1' }, '01 06 00 01 00 03 98 0B', '06 00 01 00 03', [0.3]],
    [{ fc: 6, unitid: 0, address: 16, value: 1 }, '00 06 00 10 00 01 48 1E', '', [1]],
    [{ fc: 16, quantity: 2, value: '[1, 2]' }, frame('01 10 00 00 00 02 04 00 01 00 02'), '10 00 00 00 02', [1, 2]],
    [
      { fc: 16, value: [...'A'], dataType: 'string', quantity: 2 },
      frame('01 10 00 00 00 02 04 41 00 00 00'),
      '10 00 00 00 02',
      ['A'],
    ],
    [{ fc: 22, address: 4, value: [0xf2, 0x25] }, frame('01 16 00 04 00 F2 00 25'), '16 00 04 00 F2 00 25', [242, 37]],
    [
      { fc: 23, address: 3, writeAddress: 14, value: [255] },
      frame('01 17 00 03 00 01 00 0E 00 01 02 00 FF'),
      '17 02 00 FE',
      [254],
    ],
  ]) {
    it(`sends ${JSON.stringify(request)}`, async () => {
      const { master, sent } = rig(reply);
      assert.deepEqual((await master.request(request)).payload, payload);
      assert.deepEqual(sent, [tx]);
    });
  }

  it('writes the bytes of a Buffer as they are', async () => {
    const { master, sent } = rig('10 00 00 00 01');
    await master.request({ fc: 16, value: hex('12 34'), byteOrder: 'DCBA' });
    assert.deepEqual(sent, [frame('01 10 00 00 00 01 02 12 34')]);
  });

  it('gives the request and the raw bytes, and hands the options to the line', async () => {
    const { master, options } = rig('03 02 00 2A');
    const { signal } = new AbortController();
    const { modbus } = await master.request({ unitid: '7', address: '0x10', timeoutMs: '2 s', retries: 2 }, { signal });
    assert.deepEqual(modbus, { unitid: 7, fc: 3, address: 16, quantity: 1, raw: hex('00 2A') });
    assert.deepEqual(options, [{ timeoutMs: 2000, retries: 2, anyUnit: false, priority: 'normal', signal }]);
  });

  for (const [request, why] of [
    [{ address: 415001 }, /415001.*0 to 65535/],
    [{ address: 65535, quantity: 2 }, /ends at 65536/],
    [{ unitid: 256 }, /0 to 255/],
    [{ unitid: -1 }, /0 to 255/],
    [{ unitid: 1.5 }, /0 to 255/],
    [{ unitid: 0 }, /broadcast/],
    [{ fc: 9 }, /fc is 9/],
    [{ quantity: 126 }, /1 to 125/],
    [{ quantity: 0 }, /1 to 125/],
    [{ fc: 1, quantity: 2001 }, /1 to 2000/],
    [{ quantity: 3, dataType: 'float32' }, /multiple of 2/],
    [{ fc: 16, value: Array(124).fill(0) }, /1 to 123/],
    [{ fc: 15, value: Array(1969).fill(0) }, /1 to 1968/],
    [{ fc: 23, writeAddress: 0, value: Array(122).fill(0) }, /1 to 121/],
    [{ fc: 23, value: 1 }, /writeAddress is missing/],
    [{ fc: 16, value: [] }, /1 to 123/],
    [{ fc: 16, value: Array(2) }, /undefined/],
    [{ fc: 16, quantity: 3, value: [1, 2] }, /quantity is 3, but value fills 2/],
    [{ fc: 16, dataType: 'string', quantity: 1, value: 'abc' }, /room for 2/],
    [{ fc: 16, value: { type: 'Buffer' } }, /an object/],
    [{ fc: 6 }, /value is missing/],
    [{ fc: 6, value: [1, 2] }, /function code 16/],
    [{ fc: 6, value: 1, dataType: 'float32' }, /code 16/],
    [{ fc: 5, value: 'maybe' }, /state of a coil/],
    [{ fc: 22, value: 1 }, /AND mask, OR mask/],
    [{ scale: 0 }, /scale is 0/],
    [
      {
        fields: [
          { name: 'a', address: 0 },
          { name: 'a', address: 1 },
        ],
      },
      /Field 2: .* twice/,
    ],
    [{ fields: [{ name: 'a', address: 65535, dataType: 'int32' }] }, /0 to 65535/],
    [{ fields: [{ name: 'a', address: 0, dataType: 'string' }] }, /quantity is missing/],
    [{ fields: '[{' }, /not a list/],
    [{ fc: 6, value: 1, fields: [{ name: 'a', address: 0 }] }, /only be read/],
    ['{"fc":', /valid JSON/],
    [null, /The request is null/],
  ]) {
    it(`refuses ${JSON.stringify(request).slice(0, 70)} and sends nothing`, async () => {
      const { master, sent } = rig();
      const error = await master.request(request).then(assert.fail, (failure) => failure);
      assert.ok(error instanceof ModbusError && error instanceof Max3109Error);
      assert.match(error.message, why);
      assert.equal(error.modbus.code, 'INVALID');
      assert.deepEqual(sent, []);
    });
  }

  it('sends nothing once it is withdrawn', async () => {
    const { master, sent } = rig();
    await assert.rejects(master.request({}, { signal: AbortSignal.abort() }), { code: 'ABORTED' });
    assert.deepEqual(sent, []);
  });

  it('names an exception', async () => {
    await assert.rejects(rig('83 02').master.request({ address: 9 }), {
      message: /exception 2, ILLEGAL_DATA_ADDRESS/,
      modbus: {
        code: 'EXCEPTION',
        exception: 2,
        exceptionName: 'ILLEGAL_DATA_ADDRESS',
        unitid: 1,
        fc: 3,
        address: 9,
        quantity: 1,
      },
    });
  });

  it('passes on the failure of the line with the request', async () => {
    await assert.rejects(rig(new Max3109Error('BUSY', 'Queue full.')).master.request({ unitid: 2 }), {
      code: 'BUSY',
      message: 'Queue full.',
      modbus: { code: 'BUSY', unitid: 2, fc: 3, address: 0, quantity: 1 },
    });
  });

  it('gives no value for the reply to some other request', async () => {
    await assert.rejects(rig('03 04 00 01 00 02').master.request({}), { code: 'CRC', message: /2 data bytes/ });
    await assert.rejects(rig('06 00 01 00 03').master.request({ fc: 6, value: 3 }), { code: 'CRC' });
  });

  describe('with fields', () => {
    const fields = [
      { name: 'model', address: 100, dataType: 'string', quantity: 2 },
      { name: 'volts', address: 0, ...LOW_FIRST },
      { name: 'amps', address: '3', dataType: 'int16', scale: 0.1 },
    ];

    it('reads them in the fewest requests, and keeps their order', async () => {
      const { master, sent } = rig('04 08 80 00 43 66 AA AA FF FD', '04 04 45 4D 31 00');
      const { payload, modbus } = await master.request({ fc: 4, fields: JSON.stringify(fields), maxGap: 1 });
      assert.deepEqual(Object.entries(payload), [
        ['model', 'EM1'],
        ['volts', 230.5],
        ['amps', -0.3],
      ]);
      assert.deepEqual(sent, [frame('01 04 00 00 00 04'), frame('01 04 00 64 00 02')]);
      assert.deepEqual(modbus.reads, [
        { address: 0, quantity: 4 },
        { address: 100, quantity: 2 },
      ]);
    });

    it('reads coils, under any name', async () => {
      const named = [
        { name: 'pump', address: 8 },
        { name: '__proto__', address: 9 },
      ];
      const { payload } = await rig('01 01 02').master.request({ fc: 1, fields: named });
      assert.equal(JSON.stringify(payload), '{"pump":false,"__proto__":true}');
    });

    it('stops at the first failure, and says which read it was', async () => {
      const { master, sent } = rig('03 04 00 00 00 00', new Max3109Error('TIMEOUT', 'Silent.'));
      await assert.rejects(master.request({ fields }), {
        modbus: { code: 'TIMEOUT', unitid: 1, fc: 3, address: 3, quantity: 1 },
      });
      assert.equal(sent.length, 2);
    });
  });

  describe('reading the identification', () => {
    it('asks on while more follows', async () => {
      const { master, sent } = rig(
        '2B 0E 03 83 FF 02 02 00 01 41 01 02 42 43',
        '2B 0E 03 83 00 00 02 02 01 31 80 01 5A',
      );
      const { payload } = await master.request({ fc: 43, readCode: 3 });
      assert.deepEqual(payload, { vendorName: 'A', productCode: 'BC', revision: '1', 128: 'Z' });
      assert.deepEqual(sent, [frame('01 2B 0E 03 00'), frame('01 2B 0E 03 02')]);
    });

    it('gives up on a device that goes round in circles', async () => {
      const again = '2B 0E 01 01 FF 01 01 00 01 41';
      await assert.rejects(rig(again, again, again).master.request({ fc: 43 }), /more follows from object 1/);
    });

    it('refuses an object that is cut off', async () => {
      await assert.rejects(rig('2B 0E 01 01 00 00 01 00 05 41').master.request({ fc: 43 }), /ends inside an object/);
    });
  });
});
