'use strict';
const assert = require('node:assert/strict');
const { allowList } = require('../../../dist/src/tcp/allow');
const { parseGateway } = require('../../../dist/src/modbus/gateway/settings');

describe('the settings of the gateway', () => {
  it('default to Modbus on loopback', () => {
    assert.deepEqual(parseGateway({}), {
      ok: true,
      warnings: [],
      value: {
        mode: 'modbus',
        priority: 'normal',
        host: '127.0.0.1',
        tcpPort: 1502,
        timeoutMs: 800,
        retries: 0,
        allow: [],
        readOnly: false,
        maxClients: 32,
        idleMs: 60000,
        serial: undefined,
        routes: [],
        cacheMs: 0,
        waitMs: 0,
        deadMs: 0,
        unitZero: 'broadcast',
      },
    });
    assert.equal(parseGateway({ mode: 'raw' }).value.idleMs, 0);
  });

  it('warn when anyone could write', () => {
    assert.equal(parseGateway({ host: '0.0.0.0' }).warnings[0].code, 'OPEN_TO_ALL');
    assert.deepEqual(parseGateway({ host: '0.0.0.0', readOnly: 'true' }).warnings, []);
  });

  for (const [setting, ...values] of [
    ['writable', ',', '1:', '256', '1:5-2', '1:input:0', '1:0-65536', '${W}', [{ unit: 1 }], false],
    [
      'routes',
      'x',
      [1],
      [{ to: 1 }],
      [{ from: 0 }],
      [{ from: 1, to: 0 }],
      [{ from: 1, unit: 2 }],
      [{ from: 1 }, { from: 1 }],
    ],
    ['units', '1-', '300'],
    [
      'allow',
      '10.0.0',
      '10.0.0.256',
      '010.0.0.1',
      '10.0.0.0/33',
      '10.0.0.0/',
      '::1::',
      'plc',
      ',',
      '${ALLOW}',
      [''],
      {},
    ],
    ['host', '127.0.0.1:502', '0', '1.2.3', 'a b'],
    ['tcpPort', 65536, 'modbus'],
    ['readOnly', 'perhaps'],
    ['maxClients', 0],
  ]) {
    it(`refuse a bad ${setting}`, () => {
      for (const value of values)
        assert.equal(parseGateway({ [setting]: value }).problems?.[0].setting, setting, value);
    });
  }

  it('allow by address and range, IPv4-mapped or not', () => {
    const allows = allowList(parseGateway({ allow: '10.1.0.0/16, 192.0.2.7\nfe80::/10 ::ffff:192.0.2.9' }).value.allow);
    for (const yes of ['10.1.2.3', '::ffff:10.1.2.3', '192.0.2.7', 'fe80::1%eth0', '192.0.2.9'])
      assert.ok(allows(yes), yes);
    for (const no of ['10.2.0.1', '::ffff:10.2.0.1', '192.0.2.8', '::1']) assert.ok(!allows(no), no);
  });
});
