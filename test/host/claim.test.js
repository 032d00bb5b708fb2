'use strict';
const assert = require('node:assert/strict');
const { sendTyped } = require('../../dist/src/monitor');
const { useSite } = require('../simulation/site');

describe('a claim on a port', () => {
  const site = useSite();
  const { signal } = new AbortController();
  const port = (owner) => site.red.nodes.get('uart').shared.acquire(owner.signal);

  for (const [type, observes] of [
    ['slave', false],
    ['listen', true],
  ]) {
    it(`is refused to the sidebar's Send beside a ${type} node, until that has gone`, async () => {
      const owner = new AbortController();
      await site.start({ follower: [type, {}] });
      for (const spelling of ['hex', 'modbus']) {
        await assert.rejects(sendTyped(port(owner), '01 03 00 00 00 01', spelling, signal), /follows another master/);
      }
      const observe = () => port(owner).claim(signal, 'observer');
      if (observes) observe();
      else assert.throws(observe, /could not answer its master/);
      await site.run(50);
      assert.deepEqual(site.sent(), []);
      await site.start({});
      const sent = sendTyped(port(owner), '41 42 43', 'hex', signal);
      await site.run(50);
      await sent;
      assert.deepEqual(site.sent(), ['41']);
      owner.abort();
    });
  }
});
