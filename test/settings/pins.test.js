'use strict';
const assert = require('node:assert/strict');
const { orThrow } = require('../../dist/src/common');
const { parseInput, parseLevel, parseOutput } = require('../../dist/src/host/settings');
const { refused } = require('../chip/support');

describe('GPIO settings', () => {
  it('have defaults for all but the pin', () => {
    assert.deepEqual(orThrow(parseInput({ pin: '0' })), { pin: 0, mode: 'input', debounceMs: 25, readInitial: false });
    assert.deepEqual(orThrow(parseOutput({ pin: 7 })), { pin: 7, mode: 'push-pull', initial: 'keep', frequency: 0 });
    refused(parseInput({}), 'pin', /0 to 7/);
    refused(parseOutput({ pin: 8 }), 'pin', /0 to 7/);
  });

  it('read an initial level of "0" as low, not as missing', () => {
    assert.equal(orThrow(parseOutput({ pin: 0, initial: '0' })).initial, 0);
  });

  it('take a safe level, and a watchdog only with one', () => {
    const parsed = (raw) => orThrow(parseOutput({ pin: 0, ...raw }));
    assert.deepEqual(
      ['0', 0, 'low', '1', '', 'none', null].map((safeLevel) => parsed({ safeLevel, watchdogMs: '' }).safeLevel),
      [0, 0, 0, 1, undefined, undefined, undefined],
    );
    assert.equal(parsed({ safeLevel: 0, watchdogMs: '250' }).watchdogMs, 250);
    refused(parseOutput({ pin: 0, safeLevel: 2 }), 'safeLevel', /none.*0.*1/);
    refused(parseOutput({ pin: 0, safeLevel: 0, watchdogMs: -1 }), 'watchdogMs');
    refused(parseOutput({ pin: 0, watchdogMs: 500 }), 'watchdogMs', /no safeLevel.*Set safeLevel/);
  });

  it('allow a timer on pins 1 and 5, and a clock on 0 and 4', () => {
    const pinsFor = (mode) => [0, 1, 2, 3, 4, 5, 6, 7].filter((pin) => parseOutput({ pin, mode }).ok);
    assert.deepEqual(pinsFor('timer'), [1, 5]);
    assert.deepEqual(pinsFor('clock'), [0, 4]);
    refused(parseOutput({ pin: 2, mode: 'timer' }), 'pin', /pin 2 has no timer.*1 or 5/);
  });

  it("look at the frequency only for a timer, and take a parser's own result", () => {
    assert.equal(parseOutput({ pin: 1, frequency: 'x' }).ok, true);
    const timer = orThrow(parseOutput({ pin: 1, mode: 'timer', frequency: '1.2 kHz', initial: 'x' }));
    assert.equal(timer.frequency, 1200);
    assert.deepEqual(orThrow(parseOutput(timer)), timer);
  });
});

describe('parseLevel', () => {
  it("takes the messages of the Pi's own GPIO node, and words", () => {
    for (const low of [0, '0', false, 'false', 'OFF', '', null]) assert.equal(orThrow(parseLevel(low)), 0);
    for (const high of [1, '1', true, 'true', ' on ']) assert.equal(orThrow(parseLevel(high)), 1);
    assert.equal(orThrow(parseLevel('Toggle')), 'toggle');
  });

  it('refuses all else', () => {
    for (const bad of [undefined, 2, -1, 0.5, NaN, 'high?', {}, [1], Buffer.of(1), 1n])
      refused(parseLevel(bad), 'payload');
  });
});
