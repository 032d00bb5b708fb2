'use strict';
const assert = require('node:assert/strict');
const { orThrow } = require('../../dist/src/common');
const { parseGateway } = require('../../dist/src/modbus/gateway/settings');
const { parseJob } = require('../../dist/src/modbus/master/settings/job');
const { parseModbusNode, requestFor } = require('../../dist/src/modbus/master/settings/node');
const { bytes, choice, flag, integer, parserOf } = require('../../dist/src/settings');
const { NODE_TYPES, defaultsOf } = require('../../scripts/node-types');
const { refused } = require('../chip/support');

describe('a table of declared settings', () => {
  const table = {
    mode: choice('', ['plain', 'timed'], { newNode: 'timed' }),
    waitMs: integer('', { min: 1, max: 9, default: 5, when: ({ mode }) => mode === 'timed' }),
    log: flag('', { default: ({ mode }) => mode === 'timed' }),
    limit: integer('', { min: 0, max: 9, optional: true }),
    end: bytes('', { default: '\\n' }),
  };
  const parse = parserOf(table);

  it("gives what is missing its default, and never a new node's", () => {
    assert.deepEqual(orThrow(parse({ limit: '' })), { mode: 'plain', waitMs: 5, log: false, end: [10] });
    assert.equal(orThrow(parse({ mode: 'timed' })).log, true);
    assert.equal(orThrow(parse({ limit: '0' })).limit, 0);
  });

  it('judges a setting only in its mode', () => {
    assert.equal(orThrow(parse({ waitMs: 99 })).waitMs, 5);
    refused(parse({ mode: 'timed', waitMs: 99 }), 'waitMs', /1 to 9/);
  });

  it("gives the editor a new node's values, and what a saved one's missing property means", () => {
    const { mode, waitMs, log, end } = defaultsOf({ tables: { main: table } });
    assert.deepEqual(mode, { value: 'timed', missing: 'plain' });
    assert.deepEqual([waitMs.value, log.value, end.value], [5, '', '\\n']);
  });
});

describe('each type of node', () => {
  for (const [name, type] of Object.entries(NODE_TYPES)) {
    it(`${name} has a place in its form for each property`, () => {
      const form = require('node:fs').readFileSync(`${__dirname}/../../nodes/${name}/form.html`, 'utf8');
      const absent = Object.keys(defaultsOf(type)).filter((key) => !new RegExp(`(name|data-row)="${key}"`).test(form));
      // The editor works that one out from the routes.
      assert.deepEqual(absent, name === 'gateway' ? ['routeNodes'] : []);
    });
  }
});

describe('priority and expiresMs', () => {
  const optionsFor = (form, payload) => orThrow(parseJob(requestFor(orThrow(parseModbusNode(form)), payload))).options;

  it('are normal and none in saved flows, and priority is auto in new nodes', () => {
    const { priority, expiresMs } = optionsFor({}, 0);
    assert.deepEqual([priority, expiresMs, orThrow(parseGateway({})).priority], ['normal', undefined, 'normal']);
    for (const name of ['modbus', 'gateway']) assert.equal(defaultsOf(NODE_TYPES[name]).priority.value, 'auto');
  });

  it('come from the message, or else from the form', () => {
    const { priority, expiresMs } = optionsFor({ priority: 'low', expiresMs: '2 s' }, { priority: 'high' });
    assert.deepEqual([priority, expiresMs], ['high', 2000]);
  });

  it("are refused in a request if wrong, but a flow's own priority still starts the form's read", () => {
    refused(parseJob({ address: 1, priority: 'urgent' }), 'priority', /high/);
    refused(parseJob({ expiresMs: -1 }), 'expiresMs', /too low/);
    assert.equal(optionsFor({ priority: 'low' }, { alarm: 'door', priority: 3 }).priority, 'low');
  });
});
