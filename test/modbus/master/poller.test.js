'use strict';
const assert = require('node:assert/strict');
const { Max3109Error } = require('../../../dist/src/common');
const { ModbusPoller } = require('../../../dist/src/modbus/master/poller');

/** Each poll takes `unit.takesMs`, and fails with `unit.code` if there is one. */
function rig(intervalMs, unit) {
  const pending = new Set();
  const starts = [];
  const errors = [];
  const signals = [];
  let now = 0;
  const timers = {
    now: () => now,
    after(ms, callback) {
      const timer = { at: now + ms, callback };
      pending.add(timer);
      return () => pending.delete(timer);
    },
  };
  async function poll(signal) {
    starts.push(now);
    signals.push(signal);
    await new Promise((resolve) => timers.after(unit.takesMs, resolve));
    if (unit.code) throw new Max3109Error(unit.code, 'Failed.');
  }
  async function until(time) {
    for (let next; (next = [...pending].sort((a, b) => a.at - b.at)[0])?.at <= time;) {
      pending.delete(next);
      now = next.at;
      next.callback();
      await new Promise(setImmediate);
    }
    now = time;
  }
  const poller = new ModbusPoller({ intervalMs, poll, onError: (error) => errors.push(error.code), timers });
  poller.start();
  return { poller, starts, errors, signals, pending, until };
}

describe('ModbusPoller', () => {
  it('keeps its pace whatever a poll takes', async () => {
    const { starts, until } = rig(100, { takesMs: 30 });
    await until(350);
    assert.deepEqual(starts, [0, 100, 200, 300]);
  });

  it('skips the beats that a slow poll covers', async () => {
    const { starts, until } = rig(100, { takesMs: 250 });
    await until(700);
    assert.deepEqual(starts, [0, 300, 600]);
  });

  it('rests a dead unit ever longer up to 30 s, and is back at its first answer', async () => {
    const unit = { takesMs: 1000, code: 'TIMEOUT' };
    const { starts, errors, until } = rig(100, unit);
    await until(70_000);
    assert.deepEqual(starts.splice(0), [0, 3000, 8000, 17_000, 34_000, 65_000]);
    assert.equal(errors.length, 6);
    Object.assign(unit, { takesMs: 10, code: undefined });
    await until(96_250);
    assert.deepEqual(starts, [96_000, 96_100, 96_200]);
  });

  it('ends the rest when the unit answers another request', async () => {
    const { poller, starts, until } = rig(100, { takesMs: 1000, code: 'TIMEOUT' });
    await until(1500);
    poller.answered();
    await until(3100);
    assert.deepEqual(starts, [0, 1600]);
  });

  it('does not rest a unit that answers with an exception', async () => {
    const { starts, until } = rig(100, { takesMs: 10, code: 'EXCEPTION' });
    await until(250);
    assert.deepEqual(starts, [0, 100, 200]);
  });

  for (const stopAt of [20, 80]) {
    it(`leaves no timer and reports nothing after a stop at ${stopAt} ms`, async () => {
      const { poller, starts, errors, signals, pending, until } = rig(100, { takesMs: 50, code: 'TIMEOUT' });
      await until(stopAt);
      poller.stop();
      errors.length = 0;
      await until(90);
      assert.deepEqual([starts, errors, pending.size, signals[0].aborted], [[0], [], 0, true]);
    });
  }
});
