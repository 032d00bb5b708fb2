'use strict';
const assert = require('node:assert/strict');
const promised = require('../promises/0.2.0/checks');
const { loadExamples } = require('./load');
const { runSideBySide } = require('./side-by-side');

const checks = (tools) => ({
  ...promised(tools),
  async 'Optical meter'() {
    const { payload } = await tools.arrival('optical-meter-values');
    assert.deepEqual(payload, { '1.8.0': { value: 1234.5, unit: 'kWh' }, '2.8.0': { value: 67.8, unit: 'kWh' } });
  },
});

describe('the examples, side by side in one Node-RED', () => {
  runSideBySide(loadExamples(), checks, { unprompted: true });
});
