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
  async function poll({ signal }) {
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
