'use strict';
const assert = require('node:assert/strict');

module.exports = ({ arrival, click, between }) => ({
  async 'Smart meter'() {
    const { payload } = await arrival('smart-meter-values');
    assert.equal(payload.kWh, 1234.567);
    between(payload.kW, 0.4, 1.4);
    await click('smart-meter-noise');
    assert.deepEqual((await arrival('smart-meter-damaged')).errors, ['checksum']);
  },

  async 'AT modem'() {
    assert.equal((await arrival('at-modem-answer')).payload, '+CSQ: 17,0\n\nOK');
    await click('at-modem-other');
    assert.equal((await arrival('at-modem-refused')).replyEnd, 'ERROR');
  },
});
