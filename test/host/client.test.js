'use strict';
const assert = require('node:assert/strict');
const { ServiceClient } = require('../../dist/src/host/client');
const { isAlive } = require('../support/faults');

describe('the client of a service', () => {
  it('serves a user who comes while the last one is leaving', async () => {
    const first = ServiceClient.acquire('coming and going', 'sim0');
    const { pid } = first;
    const gone = first.release();
    const second = ServiceClient.acquire('coming and going', 'sim0');
    try {
      // The answer is the service's own: nothing has been opened in it.
      await assert.rejects(second.call(1, 'report'), { message: 'It has been closed.' });
      await gone;
      assert.equal(isAlive(pid), false);
    } finally {
      await second.release();
    }
    assert.equal(second.pid, undefined);
  });
});
