'use strict';
// A slave's registers by a map, without a line: what the flow gives, and what a master then gets.
const assert = require('node:assert/strict');
const { orThrow } = require('../../../dist/src/common');
const { Interpreter } = require('../../../dist/src/modbus/listener/interpreter');
const { decodeFields, parseMap, wordCount } = require('../../../dist/src/modbus/map');
const { identify, Layout, RegisterBank, serve, wordsIn } = require('../../../dist/src/modbus/slave/bank');
const { runsOf } = require('../../../dist/src/modbus/slave/places');
const { parseSlave } = require('../../../dist/src/modbus/slave/settings');
const { seeded } = require('../traffic');
const { hex, show } = require('../wire');

function slave(fields) {
  const map = fields && orThrow(parseMap({ fields }));
  const [bank, layout] = [new RegisterBank(), map && new Layout(map.fields)];
  return {
    map,
    set: (values) => bank.write(runsOf(values, map, bank)),
    ask: (pdu) => show(serve(hex(pdu), bank, layout, () => true).reply),
    values: () => decodeFields(map, map.fields, wordsIn(bank)),
  };
}

describe("a slave's fields", () => {
  for (const [field, value, registers] of [
    [{ dataType: 'uint48' }, 4295098371, '00 01 00 02 00 03'],
    [{ dataType: 'int48', byteOrder: 'CDAB' }, -2, 'FF FE FF FF FF FF'],
    [{ dataType: 'bcd16' }, 2901, '29 01'],
    [{ dataType: 'bcd32', scale: 0.01 }, 123456.78, '12 34 56 78'],
    [{ dataType: 'bcd16' }, null, 'FF FF'],
    [{ dataType: 'int16', bits: '0-7', signMagnitude: true }, -6, '00 86'],
    [{ dataType: 'int16', scale: 0.1, labels: '0x8000=No sensor' }, 'No sensor', '80 00'],
    [{ labels: '1=Fault; 2=Fault' }, 'Fault', '00 01'],
    [{ dataType: 'float32' }, NaN, '7F C0 00 00'],
    [{ dataType: 'float32', scale: -2 }, Infinity, 'FF 80 00 00'],
    [{ max: 50, writable: true }, 600, '02 58'],
  ]) {
    it(`${JSON.stringify(field)} serves ${value} as ${registers}`, () => {
      const { set, ask } = slave([{ name: 'x', address: 0, ...field }]);
      set({ x: value });
      const bytes = hex(registers).length;
      assert.equal(ask(`03 00 00 00 0${bytes / 2}`), `03 0${bytes} ${registers}`);
    });
  }

  it('take whatever a read with the same map gives, and then read the same', () => {
    const kinds = [
      ...['uint16', 'int32', 'uint48', 'int48', 'uint64', 'int64', 'float32', 'float64', 'bcd16', 'bcd32'].flatMap(
        (dataType) => [{ dataType }, { dataType, byteOrder: 'DCBA', scale: 0.5 }],
      ),
      { dataType: 'int16', signMagnitude: true, offset: -40 },
      { dataType: 'int16', invalid: '0x8000', labels: '0xFFFF=Off; 1=On' },
      { dataType: 'float32', invalid: 'NaN', wide: true },
      { dataType: 'string', quantity: 3, trim: true },
      { scaleBy: 'factor' },
    ];
    const fields = kinds.map((kind, i) => ({ name: `f${i}`, address: 4 * i + 4, ...kind }));
    const { map, set, values } = slave([...fields, { name: 'factor', address: 0, dataType: 'int16' }]);
    const { below } = seeded(52);
    const edges = [0, 1, 0x8000, 0xffff, 0x7f80, 0x7ff0, 0x0999];
    const word = () => (below(5) < 3 ? edges[below(edges.length)] : below(0x10000));
    for (let round = 0; round < 200; round++) {
      const words = new Map(map.fields.map((field) => [field, Array.from({ length: wordCount(field) }, word)]));
      const read = decodeFields(map, map.fields, (field) => words.get(field));
      set(read);
      assert.deepEqual(values(), read, `round ${round}`);
    }
  });

  it('fail a read after null, sooner than give the old value or 0', () => {
    const { set, ask } = slave([
      { name: 'a', address: 0 },
      { name: 'b', address: 1 },
    ]);
    set({ a: 1, b: 2 });
    set({ a: 3, b: null });
    assert.deepEqual([ask('03 00 00 00 02'), ask('03 00 00 00 01')], ['83 04', '03 02 00 03']);
    set({ b: 4 });
    assert.equal(ask('03 00 00 00 02'), '03 04 00 03 00 04');
  });

  it('do not serve null as the label of 0, where a scale factor is missing', () => {
    const { set, ask } = slave([
      { name: 'limit', address: 0, scaleBy: 'factor', labels: '0=Off' },
      { name: 'factor', address: 1, dataType: 'int16', invalid: '0x8000' },
    ]);
    set({ limit: null, factor: null });
    assert.equal(ask('03 00 00 00 02'), '83 04');
  });

  it('answer a write outside min and max with exception 3, and take none of it', () => {
    const { set, ask, values } = slave([
      { name: 'mode', address: 0, writable: true },
      { name: 'limit', address: 1, scale: 0.1, min: 6, max: 50, labels: '0=Off', writable: true },
      { name: 'watts', address: 2, scaleBy: 'power', max: 1000, writable: true },
      { name: 'power', address: 3, dataType: 'int16', writable: true },
      { name: 'level', address: 4, dataType: 'float32', max: 1, writable: true },
    ]);
    set({ mode: 0, limit: 16, watts: 500, power: 0, level: 0 });
    for (const pdu of [
      '06 00 01 01 F5',
      '06 00 01 00 3B',
      '10 00 00 00 02 04 00 07 01 F5',
      '16 00 01 00 FF 10 00',
      '06 00 03 00 01',
      '10 00 04 00 02 04 7F C0 00 00',
    ]) {
      assert.equal(ask(pdu), `${(0x80 | hex(pdu)[0]).toString(16)} 03`, pdu);
    }
    assert.deepEqual(values(), { mode: 0, limit: 16, watts: 500, power: 0, level: 0 });
    for (const pdu of ['06 00 01 01 F4', '06 00 01 00 3C', '06 00 01 00 00']) assert.equal(ask(pdu), pdu);
  });

  const METER = [
    { name: 'volts', address: 10, dataType: 'uint32' },
    { name: 'model', address: 11, alone: true },
  ];

  it('give a field that is read alone only for exactly that request', () => {
    const { set, ask } = slave(METER);
    set({ volts: 0x00010902, model: 1648 });
    assert.deepEqual([ask('03 00 0B 00 01'), ask('03 00 0A 00 02')], ['03 02 06 70', '03 04 00 01 09 02']);
  });

  const FLOW_COMPUTER = [
    { name: 'a', address: 40, dataType: 'uint32', wide: true, writable: true },
    { name: 'b', address: 41, dataType: 'float32', wide: true, writable: true },
    { name: 'narrow', address: 42 },
  ];

  it('count wide registers in a quantity', () => {
    const { set, ask, values } = slave(FLOW_COMPUTER);
    set({ a: 416207, b: 1, narrow: 7 });
    assert.equal(ask('03 00 28 00 02'), '03 08 00 06 59 CF 3F 80 00 00');
    assert.equal(ask('10 00 29 00 01 04 40 00 00 00'), '10 00 29 00 01');
    assert.deepEqual(
      [ask('03 00 29 00 02'), ask('06 00 28 00 01'), ask('10 00 28 00 01 02 00 01')],
      ['83 02', '86 02', '90 03'],
    );
    assert.deepEqual(values(), { a: 416207, b: 2, narrow: 7 });
  });

  it('are understood by a listener with the same map', () => {
    const warnings = [];
    const heard = (fields, request, reply) =>
      new Interpreter(slave(fields).map, (text) => warnings.push(text)).read({
        unit: 1,
        request: hex(request),
        reply: hex(reply),
      });
    assert.deepEqual(heard(METER, '03 00 0B 00 01', '03 02 06 70').payload, { model: 1648 });
    assert.deepEqual(heard(METER, '03 00 0A 00 02', '03 04 00 00 09 02').payload, { volts: 2306 });
    const wide = heard(FLOW_COMPUTER, '03 00 28 00 02', '03 08 00 06 59 CF 3F 80 00 00');
    assert.deepEqual([wide.payload, wide.modbus.quantity], [{ a: 416207, b: 1 }, 2]);
    assert.deepEqual(heard(FLOW_COMPUTER, '10 00 29 00 01 04 40 00 00 00', '10 00 29 00 01').payload, { b: 2 });
    assert.deepEqual(
      heard([{ name: 'year', address: 0, dataType: 'bcd16' }], '03 00 00 00 01', '03 02 29 A1').payload,
      { year: null },
    );
    assert.match(warnings.join(), /"year" is null, since it has a digit above 9/);
  });

  it('pad text to its quantity without a map', () => {
    const { set, ask } = slave();
    for (const value of ['CHARGING', 'IDLE']) set({ address: 0, dataType: 'string', quantity: 4, value });
    assert.equal(ask('03 00 00 00 04'), '03 08 49 44 4C 45 00 00 00 00');
    assert.throws(() => set({ address: 0, dataType: 'string', quantity: 1, value: 'IDLE' }), /leaves room for 2/);
  });
});

describe("a slave's identity", () => {
  const identity = { vendorName: 'AB', productCode: 'C', revision: '1' };
  for (const [request, reply] of [
    ['2B 0E 01 00', '2B 0E 01 81 00 00 03 00 02 41 42 01 01 43 02 01 31'],
    ['2B 0E 02 01', '2B 0E 02 81 00 00 02 01 01 43 02 01 31'],
    ['2B 0E 03 80', '2B 0E 03 81 00 00 03 00 02 41 42 01 01 43 02 01 31'],
    ['2B 0E 04 01', '2B 0E 04 81 00 00 01 01 01 43'],
    ['2B 0E 04 03', 'AB 02'],
    ['2B 0E 05 00', 'AB 03'],
    ['11', '11 08 07 FF 41 42 20 43 20 31'],
  ]) {
    it(`answers ${request}`, () => assert.equal(show(identify(hex(request), identity, 7)), reply));
  }

  it('fits one reply at its longest, and is refused beyond that', () => {
    const longest = { vendorName: 'v'.repeat(80), productCode: 'p'.repeat(80), revision: 'r'.repeat(80) };
    assert.equal(identify(hex('2B 0E 01 00'), orThrow(parseSlave({ identity: longest })).identity, 1).length, 253);
    for (const wrong of [{ revision: 'r'.repeat(81) }, { vendorName: 'Müller' }, { vendor: 'A' }, 'A']) {
      assert.equal(parseSlave({ identity: wrong }).problems[0].setting, 'identity');
    }
  });

  it('is none if the form was left empty', () => {
    for (const none of ['', { vendorName: '', productCode: ' ' }]) {
      assert.equal(orThrow(parseSlave({ identity: none })).identity, undefined);
    }
  });
});
