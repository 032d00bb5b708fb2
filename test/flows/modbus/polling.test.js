'use strict';
// On the board: --wire rs485
const assert = require('node:assert/strict');
const { useRig } = require('../../support/rig');
const { frame, holds, readOf, rule, withRtu } = require('../../support/rtu');
const { until } = require('../../support/until');

describe('Modbus polling', () => {
  const rig = withRtu(useRig('rs485'));

  /** A poll that was sent before the slave had its script is of no interest. */
  async function startPolling(nodes, rules, uart) {
    await rig.startLine({ idle: ['modbus'] }, rules, uart);
    await rig.red.deploy(
      rig.flow({ uarts: [{ rs485: true, ...uart }], nodes: { idle: ['modbus'], ...nodes } }),
      'nodes',
    );
  }

  it('never piles up behind a unit that is slower than the polls', async () => {
    await startPolling({ meter: ['modbus', { pollMs: 5, timeoutMs: 5000 }] }, [holds(1, 0, 42, { afterMs: 60 })]);
    assert.deepEqual((await rig.payloads('meter', 6)).slice(0, 6), Array(6).fill([42]));
    assert.equal((await rig.red.report('chip')).uarts[0].queuedRequests, 0);
    assert.deepEqual(rig.red.messages('meter.error'), []);
  });

  it('backs off from a dead unit while another is served, and picks up when it answers', async () => {
    const live = ['modbus', { pollMs: 20, timeoutMs: 5000 }];
    const dead = ['modbus', { unitid: 2, pollMs: 20, timeoutMs: rig.target.isBoard ? 300 : 50 }];
    await startPolling({ live, dead }, [holds(1, 0, 10)], { guardMs: 10 });
    const failures = (await rig.failures('dead', 4)).slice(0, 4);
    assert.deepEqual(
      failures.map(({ modbus }) => `${modbus.unitid} ${modbus.code}`),
      Array(4).fill('2 TIMEOUT'),
    );
    // The rests are twice the poll's time and then doubled: 100, 200 and 400 ms or more.
    assert.ok(Number(failures[3].receivedAt - failures[0].receivedAt) / 1e6 >= 600);
    await rig.payloads('live', 5);
    assert.deepEqual(rig.red.messages('live.error'), []);
    assert.equal(rig.red.status('dead').text, 'unit 2: no reply');

    await rig.answer([holds(1, 0, 10), holds(2, 0, 20)]);
    await rig.red.inject('dead', { payload: { timeoutMs: 5000 } });
    assert.deepEqual((await rig.payloads('dead', 3)).slice(0, 3), [[20], [20], [20]]);
  });

  it('logs the remedy for a failing poll once, with no Catch node, and turns green by itself', async () => {
    await rig.startLine({ idle: ['modbus'] }, [holds(1, 0, 42)]);
    const nodes = { idle: ['modbus'], meter: ['modbus', { unitid: 2, pollMs: 10, timeoutMs: 2000 }] };
    await rig.answer([rule(readOf(2, 0), frame('02 83 02'))]);
    const flow = rig.flow({ uarts: [{ rs485: true }], nodes }).filter(({ type }) => type !== 'catch');
    await rig.red.deploy(flow, 'nodes');
    await rig.sent(0, 5 * 8);
    assert.deepEqual(
      [rig.red.status('meter').fill, rig.red.status('meter').text],
      ['yellow', 'unit 2: illegal address'],
    );
    assert.deepEqual(rig.red.logged('error'), []);
    assert.equal(rig.red.logged('warn').filter((text) => /Unit 2 refused .* Check the address/.test(text)).length, 1);

    await rig.answer([holds(2, 0, 20)]);
    await rig.red.shows('green', 'meter');
  });

  it('is silent while the chip is out of service, and goes on afterwards', async () => {
    await startPolling({ meter: ['modbus', { pollMs: 20, timeoutMs: 2000 }] }, [holds(1, 0, 42)]);
    await rig.payloads('meter', 1);
    await rig.control('power', 'off');
    await until(() => rig.red.status('idle').text === 'no chip answers');
    const before = rig.red.messages('meter.out').length;
    await rig.control('power', 'on');
    await rig.payloads('meter', before + 2);
    assert.ok(rig.red.messages('meter.error').length <= 1);
    assert.equal(rig.red.status('meter').fill, 'green');
  });
});
