'use strict';
// Board options: --wire pty, on either bus. The board outlives Node-RED, so it shows what that leaves behind.
const assert = require('node:assert/strict');
const { isAlive } = require('../../support/faults');
const { startNodeRed } = require('../../support/node-red');
const { useRig } = require('../../support/rig');
const { delay, until } = require('../../support/until');

describe('a relay with a safe level, beside a lamp without one', () => {
  const rig = useRig('open');
  const nodes = { relay: ['gpio-out', { pin: 2, safeLevel: 0 }], lamp: ['gpio-out', { pin: 3 }] };
  const levels = async () => (await rig.state()).gpio.slice(2, 4);
  let red, service;

  beforeEach(async () => {
    red = await startNodeRed({ flows: rig.flow({ nodes }) });
    await red.shows('green', 'relay', 'lamp');
    service = await red.servicePid('chip');
    for (const id of ['relay', 'lamp']) await red.inject(id, { payload: 1 });
    await red.received('lamp.done');
    assert.deepEqual(await levels(), [1, 1]);
  });
  afterEach(async () => {
    await red.stop('SIGKILL');
    await until(() => !isAlive(service), 'the service to exit');
  });

  for (const [name, signal] of Object.entries({ stops: 'SIGTERM', 'is killed': 'SIGKILL' })) {
    it(`drops when Node-RED ${name}`, async () => {
      await red.stop(signal);
      await until(() => !isAlive(service), 'the service to exit');
      assert.deepEqual(await levels(), [0, 1]);
    });
  }

  it('stays on through a deploy, drops when Node-RED is blocked for 10 s, and obeys the next input', async () => {
    await red.deploy(rig.flow({ nodes, chip: { retryMs: 501 } }));
    await red.shows('green', 'relay', 'lamp');
    const stalled = red.stall(12_000);
    await delay(7000);
    assert.deepEqual(await levels(), [1, 1]);
    await until(async () => (await levels())[0] === 0, 'the relay to drop while Node-RED is blocked', 4500);
    await stalled;
    await until(() => red.status('relay').text === '0, safe level: Node-RED was blocked');
    await until(() =>
      red.logged('warn').some((text) => /gpio2 is at its safe level 0.*did not answer for 10 s/.test(text)),
    );
    assert.deepEqual(await levels(), [0, 1]);
    await red.inject('relay', { payload: 1 });
    await red.shows('green', 'relay');
    assert.deepEqual(await levels(), [1, 1]);
  });
});
