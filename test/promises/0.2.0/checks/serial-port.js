'use strict';
const assert = require('node:assert/strict');

module.exports = ({ arrival }) => ({
  async 'Serial port'() {
    await arrival('serial-port-read', ({ payload }) => /^\$GP\w{3},.*\*[0-9A-F]{2}\r$/m.test(payload));
    assert.match((await arrival('serial-port-events', ({ topic }) => topic === 'close')).port, /uart1$/);
  },
});
