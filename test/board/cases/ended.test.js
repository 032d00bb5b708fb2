'use strict';
// Board options: --wire rs485, on SPI.
const assert = require('node:assert/strict');
const { isAlive } = require('../../support/faults');
const { counting } = require('../../support/flows');
const { startNodeRed } = require('../../support/node-red');
const { useRig } = require('../../support/rig');
const { until } = require('../../support/until');

describe('a long RS-485 message that is cut short', () => {
  const rig = useRig('rs485');
  const driver = async () => (await rig.wire(0, 'D')).map(({ value }) => value);
  const ENDS = {
    'Node-RED is killed': (red) => red.stop('SIGKILL'),
    'the service is terminated, and Node-RED does not replace it': (red, service) => {
      process.kill(red.pid, 'SIGSTOP');
      process.kill(service, 'SIGTERM');
    },
    'the service is killed, and Node-RED does not replace it': (red, service) => {
      process.kill(red.pid, 'SIGSTOP');
      process.kill(service, 'SIGKILL');
    },
  };

  for (const [name, end] of Object.entries(ENDS)) {
    it(`leaves the driver off when ${name}`, async () => {
      const red = await startNodeRed({ flows: rig.flow({ uarts: [{ rs485: true }], nodes: { out: ['out'] } }) });
      try {
        await red.shows('green', 'out');
        const service = await red.servicePid('chip');
        await rig.control('record');
        await red.inject('out', { payload: counting(60_000) });
        await rig.sent(0, 1);
        await end(red, service);
        await until(() => !isAlive(service), 'the service to exit');
        await until(async () => (await driver()).length > 1, 'the driver to go off');
        assert.deepEqual(await driver(), [1, 0]);
      } finally {
        await red.stop('SIGKILL');
      }
    });
  }

  it('has its driver turned off by the next service, if both processes are killed in its break', async () => {
    const red = await startNodeRed({ flows: rig.flow({ uarts: [{ rs485: true }], nodes: { out: ['out'] } }) });
    try {
      await red.shows('green', 'out');
      const service = await red.servicePid('chip');
      await rig.control('record');
      await red.inject('out', { break: 30_000, payload: 'AB' });
      await until(async () => (await driver()).length, 'the driver to go on');
      process.kill(red.pid, 'SIGSTOP');
      process.kill(service, 'SIGKILL');
    } finally {
      await red.stop('SIGKILL');
    }
    assert.deepEqual(await driver(), [1]);
    await rig.red.deploy(rig.flow({ uarts: [], nodes: { status: ['status'] } }));
    await rig.red.shows('green', 'status');
    assert.deepEqual(await driver(), [1, 0]);
  });
});
