'use strict';
const assert = require('node:assert/strict');
const { until } = require('../../../support/until');

module.exports = ({ arrival, broker, click, between, PATIENCE_MS }) => ({
  async 'Register map'() {
    const { payload, units } = await arrival('register-map-readings');
    between(payload.Voltage, 227, 233);
    between(payload.Temperature, 21, 27);
    assert.deepEqual([payload.Model, payload.Mode, units.Energy], ['MAX3109 SIM EM-1', 'Off', 'kWh']);
    await click('register-map-boost');
    const after = await arrival('register-map-readings', (msg) => msg.payload.Relay);
    assert.equal((await arrival('register-map-written')).payload.Limit, 16.5);
    await arrival('register-map-readings', (msg) => msg.payload.Mode === 'Boost' && msg.payload.Limit === 16.5);
    assert.equal(after.payload.Locked, false);
  },

  async 'Home Assistant'() {
    for (const pattern of [
      /homeassistant\/device\/meter-1\/config..\{"device"/s,
      /max3109\/meter-1\/state\{"Voltage":2/,
    ]) {
      await until(() => pattern.test(broker.heard), String(pattern), PATIENCE_MS);
    }
  },
});
