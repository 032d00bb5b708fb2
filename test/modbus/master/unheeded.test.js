'use strict';
const assert = require('node:assert/strict');
const { orThrow } = require('../../../dist/src/common');
const { parseMap } = require('../../../dist/src/modbus/map');
const { parseJob } = require('../../../dist/src/modbus/master/settings/job');
const { parseModbusNode, requestFor } = require('../../../dist/src/modbus/master/settings/node');
const { Outputs, unheeded } = require('../../../dist/src/modbus/master/settings/unheeded');

const FIELDS = [
  { name: 'Limit', address: 0, writable: true },
  { name: 'Volts', address: 1 },
];
const mapOf = (more) => orThrow(parseMap({ fields: FIELDS, ...more }));
const MAPPED = orThrow(parseModbusNode({}, mapOf()));
const warnings = (msg, settings = MAPPED) => unheeded(msg, requestFor(settings, msg.payload)).join();

describe('what a message says in vain', () => {
  for (const msg of [
    { payload: { Limit: 33 } },
    { payload: { limit: 33 } },
    { payload: '{"Limit": 33, "unitid": 2}' },
    { payload: { Write: { Limit: 33 } } },
    { payload: { set: { Limit: 33 } } },
    { payload: 33, topic: 'Limit' },
    { write: { Limit: 33 } },
  ]) {
    it(`${JSON.stringify(msg)} reads, and is told the shape of a write`, () => {
      for (const settings of [MAPPED, orThrow(parseModbusNode({ fields: FIELDS }))]) {
        assert.ok('fields' in orThrow(parseJob(requestFor(settings, msg.payload))).work);
        assert.match(warnings(msg, settings), /only read.*\{"write": \{"Limit": value\}\}/);
      }
    });
  }

  it('a value without a function code is told of that', () => {
    assert.match(warnings({ payload: { address: 5, value: 33 } }), /give a function code/);
  });

  it('msg.unitid is warned of unless it is the unit that is asked', () => {
    assert.match(warnings({ unitid: 7 }), /msg.unitid has no effect/);
    assert.equal(warnings({ unitid: 1 }) + warnings({ unitid: '7', payload: { unitid: 7 } }), '');
  });

  it('msg.priority and msg.expiresMs are warned of unless the request has them anyway', () => {
    const payload = { write: { Limit: 1 } };
    assert.match(warnings({ payload, priority: 'high', expiresMs: 50 }), /msg.priority has no.*msg.expiresMs has no/);
    const heeded = { payload: { ...payload, priority: 'auto', expiresMs: 50 }, priority: 'high', expiresMs: 50 };
    assert.equal(warnings(heeded) + warnings({ payload, priority: 3 }), '');
  });

  it('an output in which the flow has changed a writable field is an attempt to write', () => {
    const outputs = new Outputs();
    const result = (Limit) => ({ payload: { Limit, Volts: 230.4 }, modbus: { raw: Buffer.of(0, Limit, 9, 0) } });
    const said = (msg) => unheeded(msg, requestFor(MAPPED, msg.payload, true), outputs.find(msg)).join();
    const [earlier, last] = [result(9), result(10)];
    for (const output of [earlier, last]) outputs.add(output);
    last.payload.Volts = 230;
    assert.equal(said(earlier) + said(last), '');
    last.payload.Limit = 33;
    assert.match(said(last), /only read.*\{"write": \{"Limit": value\}\}/);
  });

  it('a trigger and a real write get no warning', () => {
    for (const payload of [1, { Volts: 1 }, { write: { Limit: 1 } }, { fc: 6, address: 0, value: 1 }]) {
      assert.equal(warnings({ payload, topic: 'Volts' }), '');
    }
  });

  it("a node's output is a trigger, but a request that follows it in the same message is still judged", () => {
    const outputs = new Outputs();
    outputs.add({ payload: { 'Baud rate': 19200, 'Slave ID': 7 }, modbus: { raw: Buffer.alloc(4) } });
    const check = (msg) => parseJob(requestFor(MAPPED, msg.payload, !!outputs.find(msg))).ok;
    assert.equal(check({ payload: { 'Baud rate': 9600, 'Slave ID': 3 }, modbus: {} }), true);
    assert.equal(check({ payload: { 'Slave ID': 3 }, modbus: {} }), false);
  });
});

describe('joinWrites', () => {
  for (const [ofMap, ofNode, ofMessage, joins] of [
    [undefined, undefined, undefined, false],
    [true, false, undefined, true],
    [false, true, undefined, true],
    [true, true, false, false],
    [false, false, true, true],
  ]) {
    it(`${ofMap} in the map, ${ofNode} in the node and ${ofMessage} in the message gives ${joins}`, () => {
      const settings = orThrow(parseModbusNode({ joinWrites: ofNode }, mapOf({ joinWrites: ofMap })));
      const request = requestFor(settings, { write: { Limit: 1 }, joinWrites: ofMessage });
      assert.equal(orThrow(parseJob(request)).work.joinWrites, joins);
    });
  }
});
