'use strict';
const assert = require('node:assert/strict');
const { startNodeRed } = require('../support/node-red');
const { useRig } = require('../support/rig');

const ENV = { id: 'env', type: 'global-config', env: [{ name: 'CS', value: '1', type: 'str' }] };

describe("the editor's routes", () => {
  const detect = (red, chip, route = 'detect') =>
    fetch(`${red.url}/max3109/${route}`, {
      method: 'POST',
      headers: { 'Content-Type': 'application/json' },
      body: JSON.stringify({ bus: { kind: 'simulator' }, chip }),
    });

  describe('for a user who may write', () => {
    const rig = useRig('cross');

    it("detect a chip with Node-RED's global variables filled in, and name one that is not set", async () => {
      await rig.red.deploy([ENV]);
      const { found, name } = await (await detect(rig.red, { chipSelect: '${CS}' })).json();
      assert.deepEqual([found, name], [true, 'sim0.1']);
      assert.match((await (await detect(rig.red, { chipSelect: '${NO_CS}' })).json()).message, /"NO_CS" is not set/);
    });
  });

  it('let a read-only user see the host, but put nothing on a bus', async () => {
    const adminAuth = { type: 'credentials', users: [], default: { permissions: 'read' } };
    const red = await startNodeRed({ settings: { adminAuth } });
    try {
      assert.equal((await fetch(`${red.url}/max3109/host`)).status, 200);
      assert.equal((await detect(red, {})).status, 401);
      assert.equal((await fetch(`${red.url}/max3109/map/read`, { method: 'POST' })).status, 401);
      assert.equal((await detect(red, {}, 'selftest')).status, 401);
    } finally {
      await red.stop();
    }
  });
});
