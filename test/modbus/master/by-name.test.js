'use strict';
const assert = require('node:assert/strict');
const { Max3109Error } = require('../../../dist/src/common');
const { ModbusMaster } = require('../../../dist/src/modbus/master');
const { readNow } = require('../../../dist/src/modbus/master/read-now');
const { parseMap } = require('../../../dist/src/modbus/map');
const { parseModbusNode, requestFor } = require('../../../dist/src/modbus/master/settings/node');
const { hex, show } = require('../wire');
const { fakeLine } = require('./fake-line');

/** A device that has only these holding registers, and whose other tables read as all ones. `sent` has the PDUs. */
function device(registers, { longest = 125, silentAt } = {}) {
  const [sent, warnings] = [[], []];
  async function transact(_unit, request) {
    const pdu = Buffer.from(request);
    const [fc, address, quantity] = [pdu[0], pdu.readUInt16BE(1), pdu.readUInt16BE(3)];
    sent.push(show(pdu));
    await new Promise(setImmediate);
    if (address === silentAt) throw new Max3109Error('TIMEOUT', 'No reply.');
    if (fc === 6) registers[address] = quantity;
    if (fc > 4) return pdu.subarray(0, 5);
    if (fc !== 3) return fc === 4 ? hex('04 02 FF FF') : Buffer.of(fc, 1, 1);
    const words = Array.from({ length: quantity }, (_, i) => registers[address + i]);
    if (quantity > longest || words.includes(undefined)) return Buffer.of(0x83, quantity > longest ? 3 : 2);
    return Buffer.from([3, 2 * quantity, ...words.flatMap((word) => [word >> 8, word & 255])]);
  }
  const master = new ModbusMaster(fakeLine(transact), (message) => warnings.push(message));
  return { sent, warnings, registers, ask: (fields, more) => master.request({ map: { fields }, ...more }) };
}

describe('reading by name', () => {
  for (const [field, words, value] of [
    [{ dataType: 'int16', scale: 0.1, offset: -40 }, [0xfffd], -40.3],
    [{ bits: 3 }, [0x0008], true],
    [{ bits: '4-7' }, [0x12a4], 10],
    [{ bits: '4-7', dataType: 'int16' }, [0x12a4], -6],
    [{ bits: '16-19', dataType: 'uint32', byteOrder: 'CDAB' }, [0xffff, 0x0005], 5],
    [{ labels: '0=Off; 1=On' }, [1], 'On'],
    [{ labels: { 0: 'Off' }, scale: 2 }, [7], 14],
    [{ dataType: 'int16', invalid: '0x8000' }, [0x8000], null],
    [{ dataType: 'float32', invalid: 'NaN' }, [0x7fc0, 0], null],
    [{ dataType: 'string', quantity: 3, trim: true }, [0x4142, 0x2000, 0x5858], 'AB'],
    [{ dataType: 'string', quantity: 2 }, [0x4142, 0x2020], 'AB  '],
  ]) {
    it(`${JSON.stringify(field)} gives ${value}`, async () => {
      assert.deepEqual((await device(words).ask([{ name: 'x', address: 0, ...field }])).payload, { x: value });
    });
  }

  it('scales by a factor, and gives null while the factor is missing', async () => {
    const fields = [
      { name: 'W', address: 0, scaleBy: 'SF' },
      { name: 'SF', address: 1, dataType: 'int16' },
    ];
    assert.equal((await device([1234, 0xfffe]).ask(fields)).payload.W, 12.34);
    assert.equal((await device([1234, 0x8000]).ask(fields)).payload.W, null);
  });

  it('spans the four tables, gives units, and takes __proto__ for a name', async () => {
    const fields = ['holding', 'input', 'coil', 'discrete'].map((table) => ({ name: table, table, address: 0 }));
    const { payload, units } = await device([5]).ask([...fields, { name: '__proto__', address: 0, unit: 'V' }]);
    assert.equal(JSON.stringify(payload), '{"holding":5,"input":65535,"coil":true,"discrete":true,"__proto__":5}');
    assert.equal(JSON.stringify(units), '{"__proto__":"V"}');
  });

  const THREE = [0, 1, 4].map((address) => ({ name: `r${address}`, address }));

  it('splits a refused read, remembers that, and says so once', async () => {
    const { ask, sent, warnings } = device({ 0: 1, 1: 2, 4: 3 });
    for (let i = 0; i < 2; i++) assert.deepEqual((await ask(THREE, { maxGap: 5 })).payload, { r0: 1, r1: 2, r4: 3 });
    const parts = ['03 00 00 00 02', '03 00 04 00 01'];
    assert.deepEqual([sent, warnings.length], [['03 00 00 00 05', ...parts, ...parts], 1]);
    assert.deepEqual((await device([1, 2, 0, 0, 3], { longest: 1 }).ask(THREE)).payload, { r0: 1, r1: 2, r4: 3 });
  });

  it('fails as a whole, or with partial gives null for what failed', async () => {
    const { ask } = device([1, 2], { silentAt: 4 });
    await assert.rejects(ask(THREE), { code: 'TIMEOUT', message: /The read was for "r4"/ });
    const { payload, modbus } = await ask(THREE, { partial: true });
    assert.deepEqual([payload, modbus.errors[0].fields], [{ r0: 1, r1: 2, r4: null }, ['r4']]);
  });

  it('refuses a map of over 10000 fields', () => {
    const map = (length) => parseMap({ fields: Array.from({ length }, (_, i) => ({ name: `f${i}`, address: i })) });
    assert.deepEqual([map(10_000).ok, map(10_001).ok], [true, false]);
  });
});

describe('Read now', () => {
  it('stops asking a unit that never answers, and gives each field the reason', async () => {
    let asked = 0;
    const transact = () => Promise.reject(new Max3109Error('TIMEOUT', `No reply to ${++asked}.`));
    const fields = Array.from({ length: 20 }, (_, i) => ({ name: `f${i}`, address: 2 * i }));
    const readings = await readNow(fakeLine(transact), 1, { fields }, new AbortController().signal);
    assert.deepEqual([asked, readings.map(({ code }) => code)], [3, Array(20).fill('TIMEOUT')]);
  });
});

describe('writing by name', () => {
  const FIELDS = [
    { name: 'limit', address: 0, dataType: 'int16', scale: 0.1, offset: -40, writable: true },
    { name: 'mode', address: 1, bits: '0-1', labels: '0=Off; 2=Boost', writable: true },
    { name: 'lock', address: 1, bits: 7, writable: true },
    { name: 'power', address: 2, dataType: 'float32', byteOrder: 'CDAB', writable: true },
    { name: 'relay', table: 'coil', address: 3, writable: true },
    { name: 'serial', address: 9 },
  ];

  for (const [write, pdus] of [
    [{ limit: 21.5 }, ['06 00 00 02 67']],
    [{ mode: 'Boost' }, ['03 00 01 00 01', '06 00 01 FF 7E']],
    [{ power: 230.5, relay: true }, ['10 00 02 00 02 04 80 00 43 66', '05 00 03 FF 00']],
  ]) {
    it(`sends ${JSON.stringify(write)}`, async () => {
      const { ask, sent } = device([0, 0xff7d]);
      assert.deepEqual([(await ask(FIELDS, { write })).payload, sent], [write, pdus]);
    });
  }

  it('sends nothing if any part is refused', async () => {
    const { ask, sent } = device([0, 0]);
    for (const [bad, message] of [
      [{ serial: 1 }, /"serial" is not writable/],
      [{ Limit: 1 }, /such as "limit"/],
      [{ limit: 21.55 }, /steps of 0.1/],
      [{ mode: 4 }, /Give 0 to 3/],
      [{ mode: 'Eco' }, /"Off", "Boost"/],
      [{ limit: null }, /cannot hold/],
    ]) {
      await assert.rejects(ask(FIELDS, { write: { relay: true, ...bad } }), { code: 'INVALID', message });
    }
    assert.deepEqual(sent, []);
  });
});

describe("a Modbus node's map", () => {
  const map = parseMap({ fields: [{ name: 'a', address: 0 }] }).value;
  const settings = parseModbusNode({ fc: 6, address: 9, fields: [{ name: 'old', address: 1 }], unitid: 2 }, map).value;

  it('stands in for what the form no longer shows, and yields to an address in a message', () => {
    assert.deepEqual(requestFor(settings, 12345), { unitid: 2, map });
    assert.deepEqual(requestFor(settings, { unitid: 3, write: { a: 1 } }), { unitid: 3, map, write: { a: 1 } });
    assert.deepEqual(requestFor(settings, { address: 5 }), { unitid: 2, address: 5 });
  });
});
