'use strict';
// Devices that keep their values in unusual ways, from the master's request to the bytes on the wire.
const assert = require('node:assert/strict');
const { ModbusMaster } = require('../../../dist/src/modbus/master');
const { readNow } = require('../../../dist/src/modbus/master/read-now');
const { hex, show } = require('../wire');
const { frame, rule } = require('../../support/rtu');
const { fakeLine } = require('./fake-line');
const { rtuLine } = require('./rtu-line');

/** Answers the PDUs in `replies`, confirms any other write, and refuses any other read. */
function device(replies = {}) {
  const [sent, warnings] = [[], []];
  const line = fakeLine(async (_unit, pdu) => {
    sent.push(show(pdu));
    if (show(pdu) in replies) return hex(replies[show(pdu)]);
    return pdu[0] > 4 ? pdu.subarray(0, 5) : Buffer.of(pdu[0] | 0x80, 2);
  });
  const master = new ModbusMaster(line, (message) => warnings.push(message));
  return { line, sent, warnings, ask: (request) => master.request(request) };
}

const ONE = '03 00 00 00 01';
const mapOf = (...fields) => ({ fields: fields.map((field) => ({ name: 'x', address: 0, writable: true, ...field })) });

describe('unusual types', () => {
  for (const [field, request, reply, value] of [
    [{ dataType: 'uint48' }, '03 00 00 00 03', '03 06 00 01 00 02 00 03', 4295098371],
    [{ dataType: 'bcd16' }, ONE, '03 02 29 01', 2901],
    [{ dataType: 'int16', bits: '0-7', signMagnitude: true }, ONE, '03 02 05 86', -6],
    [{ dataType: 'int16', scale: 0.1, labels: '0x8000=No sensor' }, ONE, '03 02 80 00', 'No sensor'],
    [{ dataType: 'uint32', wide: true, table: 'input', address: 40 }, '04 00 28 00 01', '04 04 00 06 59 CF', 416207],
  ]) {
    it(`${JSON.stringify(field)} reads as ${value}`, async () => {
      const { ask, sent } = device({ [request]: reply });
      assert.deepEqual([(await ask({ map: mapOf(field) })).payload, sent], [{ x: value }, [request]]);
    });
  }

  it('BCD with a digit above 9 is null, with one warning, unless it is an invalid pattern', async () => {
    const { ask, warnings } = device({ [ONE]: '03 02 29 A1' });
    assert.deepEqual((await ask({ map: mapOf({ dataType: 'bcd16', invalid: '0x29A1' }) })).payload, { x: null });
    assert.deepEqual(warnings, []);
    for (let i = 0; i < 2; i++)
      assert.deepEqual((await ask({ map: mapOf({ dataType: 'bcd16' }) })).payload, { x: null });
    assert.deepEqual((await ask({ dataType: 'bcd16' })).payload, [null]);
    assert.equal(warnings.length, 2);
    for (const warning of warnings) assert.match(warning, /digit above 9/);
  });

  it('are written by address too, and rounded if asked', async () => {
    const { ask, sent } = device();
    await ask({ fc: 16, dataType: 'int48', byteOrder: 'CDAB', value: -2 });
    await ask({ fc: 6, dataType: 'bcd16', value: 2901 });
    await assert.rejects(ask({ fc: 6, scale: 0.1, value: 16.54 }), { code: 'INVALID' });
    assert.deepEqual((await ask({ fc: 6, scale: 0.1, value: 16.54, round: true })).payload, [16.5]);
    assert.deepEqual(sent, ['10 00 00 00 03 06 FF FE FF FF FF FF', '06 00 00 29 01', '06 00 00 00 A5']);
  });

  it('a wide register is written as one, and keeps the bits that were not given', async () => {
    const { ask, sent } = device({ '03 00 01 00 01': '03 04 12 34 56 78' });
    const wide = { dataType: 'uint32', wide: true };
    const map = mapOf(wide, { ...wide, name: 'bits', address: 1, bits: '16-19' });
    assert.deepEqual((await ask({ map, write: { x: 416207, bits: 15 } })).payload, { x: 416207, bits: 15 });
    assert.deepEqual(sent, ['10 00 00 00 01 04 00 06 59 CF', '03 00 01 00 01', '10 00 01 00 01 04 12 3F 56 78']);
  });

  it('a reply of the wrong width is an error, never a value', async () => {
    const map = mapOf({ dataType: 'uint32', wide: true });
    await assert.rejects(device({ [ONE]: '03 02 00 06' }).ask({ map }), { code: 'CRC' });
    await assert.rejects(device({ [ONE]: '03 04 00 06 59 CF' }).ask({ map: mapOf({}) }), /wide/);
  });
});

describe('fields that are read in their own way', () => {
  it('a model code inside the voltage is read alone', async () => {
    const { ask } = device({ '03 00 0A 00 02': '03 04 00 01 09 02', '03 00 0B 00 01': '03 02 06 70' });
    const map = mapOf({ name: 'volts', address: 10, dataType: 'uint32' }, { name: 'model', address: 11, alone: true });
    assert.deepEqual((await ask({ map })).payload, { volts: 0x10902, model: 1648 });
  });

  it('a command register is written, and never read', async () => {
    const { ask, sent, line } = device({ [ONE]: '03 02 00 05' });
    const command = { name: 'reset', address: 1, read: false };
    const map = mapOf({}, command);
    assert.deepEqual((await ask({ map })).payload, { x: 5 });
    assert.deepEqual((await ask({ map, write: { reset: 1 } })).payload, { reset: 1 });
    await assert.rejects(ask({ map: mapOf(command) }), /nothing to read/);
    assert.match((await readNow(line, 1, map, new AbortController().signal))[1].error, /never read/);
    assert.deepEqual(sent, [ONE, '06 00 01 00 01', ONE]);
  });
});

describe('writes that a device is particular about', () => {
  it('twelve settings leave together with joinWrites', async () => {
    const fields = Array.from({ length: 12 }, (_, i) => ({ name: `s${i}`, address: 0x9003 + i }));
    const write = Object.fromEntries(fields.map(({ name }, i) => [name, i]).reverse());
    const { ask, sent } = device();
    await ask({ map: { ...mapOf(...fields), joinWrites: true }, write });
    assert.deepEqual(sent, [
      `10 90 03 00 0C 18 ${fields.map((_, i) => `00 0${i.toString(16).toUpperCase()}`).join(' ')}`,
    ]);
  });

  it('bits of neighbouring registers take one read and one write', async () => {
    const { ask, sent } = device({ '03 00 00 00 02': '03 04 F0 F0 0F 0F' });
    await ask({
      map: mapOf({ bits: '0-3' }, { name: 'y', address: 1, bits: 0 }),
      write: { x: 5, y: false },
      joinWrites: true,
    });
    assert.deepEqual(sent, ['03 00 00 00 02', '10 00 00 00 02 04 F0 F5 0F 0E']);
  });

  it('a value above max sends nothing of its message', async () => {
    const { ask, sent } = device();
    const map = mapOf({}, { name: 'limit', address: 1, max: 50 });
    await assert.rejects(ask({ map, write: { x: 1, limit: 600 } }), { code: 'INVALID' });
    assert.deepEqual(sent, []);
  });

  it('another value in the confirmation fails as CHANGED, in the terms of the field', async () => {
    const { ask } = device({ '06 00 0D 00 6A': '06 00 0D 00 64', '05 00 00 FF 00': '05 00 00 00 00' });
    await assert.rejects(
      ask({ map: mapOf({ address: 13, scale: 0.1 }), write: { x: 10.6 } }),
      ({ message, modbus }) => {
        assert.match(message, /took 100, not 106.*"x" is now 10\./);
        assert.deepEqual([modbus.code, modbus.confirmed, modbus.written], ['CHANGED', [100], []]);
        return true;
      },
    );
    await assert.rejects(ask({ fc: 5, value: true }), { code: 'CHANGED', message: /took off, not on/ });
  });

  it('another address in the confirmation is no confirmation', async () => {
    await assert.rejects(device({ '06 00 0D 00 6A': '06 00 0E 00 6A' }).ask({ fc: 6, address: 13, value: 106 }), {
      code: 'CRC',
    });
  });
});

describe('such devices on the line', () => {
  const WIDE = ['01 04 00 28 00 01 B1 C2', '01 04 04 00 06 59 CF 61 81'];

  function run(rules, steps, retries = 0) {
    const { world, port, sent } = rtuLine({}, rules);
    const call = world.job(port, { unit: 1, steps, options: { timeoutMs: 200, retries } });
    world.run(5000, () => call.answers.length);
    return { replies: call.answers[0].value.replies.map(({ pdu }) => show(pdu)), sent: sent() };
  }

  it('a write that is confirmed with another value is neither tried again nor followed by the next', () => {
    const [request, reply] = ['01 06 00 0D 00 6A 98 26', '01 06 00 0D 00 64 19 E2'];
    const steps = ['06 00 0D 00 6A', '06 00 0E 00 01'].map((pdu) => ({ pdu: hex(pdu) }));
    assert.deepEqual(run([rule(request, reply)], steps, 3), { replies: ['06 00 0D 00 64'], sent: [request] });
  });

  it('one wide read follows another', () => {
    const step = { pdu: hex('04 00 28 00 01') };
    assert.deepEqual(run([rule(...WIDE)], [step, step]).replies, Array(2).fill('04 04 00 06 59 CF'));
  });

  for (const [width, pdu, masks, reply] of [
    ['wider', '06 00 00 00 01', '00 01', '01 03 04 12 34 56 78'],
    ['narrower', '10 00 00 00 01 04 00 00 00 01', '00 00 00 01', '01 03 02 12 34'],
  ]) {
    it(`bits are not merged into a register that turns out ${width}`, () => {
      const read = frame(`01 ${ONE}`);
      const step = { pdu: hex(pdu), merge: { read: hex(ONE), masks: hex(masks) } };
      assert.deepEqual(run([rule(read, frame(reply))], [step]).sent, [read]);
    });
  }
});
