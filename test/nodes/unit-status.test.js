'use strict';
const assert = require('node:assert/strict');
const { report, statusOf } = require('../../dist/nodes/runtime/status');
const { UnitStatus } = require('../../dist/nodes/runtime/unit-status');

describe('the status of Modbus units', () => {
  const silent = { code: 'TIMEOUT', message: 'silent' };
  let now, logged, units;
  const text = () => statusOf(report('', units.trouble)).text;
  beforeEach(() => {
    [now, logged] = [0, []];
    units = new UnitStatus(
      (text) => logged.push(text),
      () => now,
    );
  });

  it('names the unit and the cause', () => {
    const shown = (failure) => units.failed(7, { message: '', ...failure }) && text();
    assert.equal(shown(silent), 'unit 7: no reply');
    assert.equal(shown({ code: 'CRC' }), 'unit 7: damaged reply');
    assert.equal(shown({ code: 'EXCEPTION', exception: 2 }), 'unit 7: illegal address');
    assert.equal(shown({ code: 'EXCEPTION', exception: 6 }), 'unit 7: device busy');
    assert.equal(shown({ code: 'EXCEPTION', exception: 99 }), 'unit 7: exception 99');
    assert.equal(shown({ code: 'BYTE_LOST' }), 'unit 7: byte lost');
    assert.equal(shown({ code: 'NO_CHIP' }), false);
    assert.equal(shown({ code: 'ABORTED' }), false);
    assert.equal(shown({ code: 'BUSY' }), 'queue full, and 1 more');
    units.answered(7);
    assert.equal(units.trouble, undefined);
  });

  it('reads an exception from a reply', () => {
    units.replied(1, Uint8Array.of(0x83, 3));
    assert.equal(text(), 'unit 1: illegal value');
    assert.match(logged[0], /^Unit 1 refused function code 3 with exception 3/);
    units.replied(1, Uint8Array.of(3, 2, 0, 0));
    assert.equal(units.trouble, undefined);
  });

  it('stays yellow for one unit while another answers, until nobody asks it any more', () => {
    units.failed(3, silent);
    units.failed(2, silent);
    units.answered(1);
    assert.equal(text(), 'unit 2: no reply, and 1 more');
    now = 61_000;
    units.failed(3, silent);
    assert.equal(text(), 'unit 3: no reply');
  });

  it('logs lasting trouble once, and trouble that comes and goes every ten minutes', () => {
    for (; now < 3_600_000; now += 120_000) units.failed(1, silent);
    assert.equal(logged.length, 1);
    for (; now < 7_200_000; now += 1000) {
      units.answered(1);
      units.failed(1, silent);
    }
    assert.equal(logged.length, 1 + 6);
  });
});

describe('a status', () => {
  it('is green only without a trouble, and shows the first', () => {
    assert.deepEqual(statusOf(report('fine', false, undefined)), { fill: 'green', shape: 'dot', text: 'fine' });
    const fault = { kind: 'fault', error: { code: 'NO_CLOCK' } };
    assert.deepEqual(statusOf(report('fine', fault, { kind: 'stale' })), {
      fill: 'red',
      shape: 'ring',
      text: 'no clock',
    });
  });

  it('is yellow for a trouble that it does not know', () => {
    assert.deepEqual(statusOf(report('fine', { kind: 'somethingNew' })), {
      fill: 'yellow',
      shape: 'ring',
      text: 'something new',
    });
  });
});
