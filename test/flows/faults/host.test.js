'use strict';
// On the board: --wire pty. These tests need a Node-RED of their own.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { isAlive } = require('../../support/faults');
const { counting, flowOf } = require('../../support/flows');
const { startNodeRed } = require('../../support/node-red');
const target = require('../../support/target');
const { delay, until } = require('../../support/until');

describe('the host', () => {
  const nodes = { out: ['out'] };
  let red, folder, marker;

  before(async function () {
    this.timeout(90_000);
    folder = fs.mkdtempSync(path.join(os.tmpdir(), 'max3109-host-'));
    marker = path.join(folder, 'stale');
    const preload = JSON.stringify(require.resolve('../../support/stale-modules'));
    red = await startNodeRed({ env: { NODE_OPTIONS: `--require ${preload}`, STALE_MODULES_WHILE: marker } });
  });
  after(async () => {
    await red?.stop();
    fs.rmSync(folder, { recursive: true });
  });

  // Elsewhere no native module is ever loaded.
  if (process.platform === 'linux') {
    it('names a native module built for another Node.js once, and goes on when it has been rebuilt', async () => {
      fs.writeFileSync(marker, '');
      // No host has this bus, so without the board the next obstacle is the missing device.
      const bus = target.isBoard ? target.bus : { kind: 'spi', busNumber: 250 };
      await red.deploy(flowOf({ bus, chip: { retryMs: 100 }, uarts: [{}], nodes }));
      await until(() => red.status('out').text === 'rebuild module');
      await delay(500);
      assert.equal(red.logged('error').length, 1);
      assert.match(red.logged('error')[0], /(spi-device|i2c-bus) was built for another Node\.js.*npm rebuild \1/);

      fs.rmSync(marker);
      if (target.isBoard) await red.shows('green', 'out');
      else await until(() => red.status('out').text === 'no such device');
    });
  }

  it('is left with no service when Node-RED is killed during a write', async () => {
    await red.deploy(flowOf({ bus: { wiring: 'open', ...target.bus }, chip: target.chip, uarts: [{}], nodes }));
    await red.shows('green', 'out');
    await red.inject('out', { payload: counting(60_000) });
    await red.report('chip');
    const pid = await red.servicePid('chip');
    assert.ok(isAlive(pid));
    await red.stop('SIGKILL');
    await until(() => !isAlive(pid), 'the service to exit');
  });
});
