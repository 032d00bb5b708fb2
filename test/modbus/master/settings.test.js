'use strict';
const assert = require('node:assert/strict');
const vm = require('node:vm');
const esbuild = require('esbuild');
const { orThrow } = require('../../../dist/src/common');
const { parseModbusNode, requestFor } = require('../../../dist/src/modbus/master/settings/node');

const ask = (form, payload) => requestFor(orThrow(parseModbusNode(form)), payload);
const faulty = (form) => parseModbusNode(form).problems?.map(({ setting }) => setting);
const FIELDS = [{ name: 'volts', address: 0 }];

describe('the settings of the Modbus node', () => {
  it('take an untouched form', () => {
    const form = { id: 'n1', name: '', fc: '3', quantity: '', fields: [], pollMs: '' };
    assert.deepEqual(parseModbusNode(form), { ok: true, value: { request: { fc: '3' }, pollMs: 0 }, warnings: [] });
  });

  it('name each property at fault', () => {
    assert.deepEqual(faulty({ unitid: '${UNIT}', address: 70000, pollMs: 'often' }), ['unitid', 'address', 'pollMs']);
    assert.deepEqual(faulty({ address: 65535, quantity: 2 }), ['address']);
    assert.deepEqual(faulty({ fields: [{ name: '' }] }), ['fields', 'fields']);
  });

  it('take a write without its value, but do not poll it', () => {
    assert.equal(faulty({ fc: 16, fields: FIELDS }), undefined);
    assert.deepEqual(faulty({ fc: 16, pollMs: 1000 }), ['pollMs']);
  });

  it('leave out what fields replace', () => {
    assert.deepEqual(ask({ fields: FIELDS, scale: 10, quantity: 999 }), { fields: FIELDS });
  });

  it('run where there is no Buffer and no require', () => {
    const entryPoints = [require.resolve('../../../src/modbus/master/settings/node.ts')];
    const [{ text }] = esbuild.buildSync({ entryPoints, bundle: true, write: false, globalName: 'form' }).outputFiles;
    assert.equal(vm.runInNewContext(`${text}; form.parseModbusNode({ fc: 4, dataType: 'float32' }).ok`), true);
  });
});

describe('a message to the Modbus node', () => {
  const read = { unitid: 2, address: 5, quantity: 4 };

  it('triggers the form when it holds no request', () => {
    for (const payload of [1700000000000, '', 'go', undefined, null, true, [1], { volts: 230 }, Buffer.of(1)]) {
      assert.deepEqual(ask(read, payload), read);
    }
  });

  it('overrides the form, also as JSON', () => {
    assert.deepEqual(ask(read, { address: 0, quantity: null, other: 1 }), { ...read, address: 0 });
    assert.deepEqual(ask(read, '{"unitId":"9"}'), { ...read, unitid: '9' });
  });

  it('is not taken for a trigger when its JSON is broken', () => assert.equal(ask(read, '{"fc":'), '{"fc":'));

  it('is the value for a write', () => {
    for (const value of [0, false, [1, 2], '7']) assert.deepEqual(ask({ fc: 16 }, value), { fc: 16, value });
    assert.deepEqual(ask({ fc: 6, address: 3 }, { value: 0 }), { fc: 6, address: 3, value: 0 });
  });

  it('stays text for a string to write, whatever it looks like', () => {
    const form = { fc: 16, dataType: 'string' };
    assert.deepEqual(ask(form, '{"address":9}'), { ...form, value: '{"address":9}' });
  });

  it('does not bring the quantity of a read, or fields, to a write', () => {
    assert.deepEqual(ask(read, { fc: 16, value: [1] }), { unitid: 2, address: 5, fc: 16, value: [1] });
    assert.deepEqual(ask({ fields: FIELDS }, { fc: 6, address: 1, value: 1 }), { fc: 6, address: 1, value: 1 });
  });

  it('keeps the fields for another unit, but not for another address', () => {
    assert.deepEqual(ask({ fields: FIELDS }, { unitid: 3 }), { fields: FIELDS, unitid: 3 });
    assert.deepEqual(ask({ fields: FIELDS }, { address: 3 }), { address: 3 });
  });
});
