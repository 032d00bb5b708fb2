'use strict';
const assert = require('node:assert/strict');
const promised = require('../promises/0.2.0/checks');
const { loadExamples } = require('./load');
const { runSideBySide } = require('./side-by-side');

const checks = (tools) => ({
  ...promised(tools),
  async 'Home Assistant'() {
    await tools.broker.hears(/homeassistant\/device\/home__meters__House\/config.{1,3}\{"device"/s);
    await tools.broker.hears(/home\/meters\/House\/state.?\{"Voltage":2/s);
  },
  async 'Fleet site'() {
    await tools.broker.hears(/max3109\/site-1\/\+\/set\/\+/);
    await tools.broker.hears(/max3109\/site-1\/incomer\/state.?\{"volts":2[^}]*"relay":false/s);
    tools.broker.publish('max3109/site-1/incomer/set/relay', 'on');
    await tools.broker.hears(/max3109\/site-1\/incomer\/state[^}]*"relay":true/);
  },
  async 'Fleet overview'() {
    await tools.broker.hears(/max3109\/#/);
    tools.broker.publish('max3109/north/online', 'online');
    const { payload, summary } = await tools.arrival('fleet-overview-fleet');
    assert.deepEqual([payload, summary], [{ north: { meters: {}, online: 'online' } }, '1 of 1 online']);
  },
  async 'Optical meter'() {
    const { payload } = await tools.arrival('optical-meter-values');
    assert.deepEqual(payload, { '1.8.0': { value: 1234.5, unit: 'kWh' }, '2.8.0': { value: 67.8, unit: 'kWh' } });
  },
});

describe('the examples, side by side in one Node-RED', () => {
  runSideBySide(loadExamples(), checks, { unprompted: true });
});
