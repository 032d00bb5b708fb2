'use strict';
const assert = require('node:assert/strict');

module.exports = ({ arrival, click, between }) => ({
  async 'Stand in for a meter'() {
    const { payload } = await arrival('stand-in-read');
    assert.deepEqual([payload.Voltage, payload.Limit], [230.5, 5000]);
    await click('stand-in-limit');
    assert.deepEqual((await arrival('stand-in-written')).payload, { Limit: 4200 });
  },

  async 'Listen to a bus'() {
    const { payload, modbus, units } = await arrival('listen-heard');
    between(payload.Power, 1500, 1700);
    assert.deepEqual([modbus.unitid, modbus.fc, modbus.quantity, units.Voltage], [1, 4, 6, 'V']);
  },

  async 'Two masters'() {
    between((await arrival('two-masters-volts')).payload[0], 227, 233);
    between((await arrival('two-masters-watts')).payload[0], 300, 5000);
  },
});
