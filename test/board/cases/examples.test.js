'use strict';
const assert = require('node:assert/strict');
const { withOwnLinks, withPort } = require('../../examples/load');
const { pairsThatFit } = require('../../examples/pairs');
const { useRig } = require('../../support/rig');
const { until } = require('../../support/until');

describe('two examples that are moved to one real chip', () => {
  const rig = useRig('open');

  for (const [names, both] of pairsThatFit(rig.target.bus.kind)) {
    it(`${names} both start`, async () => {
      // The other nodes need a broker or a dashboard, and have no part in this.
      const ours = both.filter(({ type }) => type === 'tab' || type.startsWith('max3109-'));
      await rig.red.deploy(withOwnLinks(withPort(ours, 'max3109-gateway', 'tcpPort', 0)));
      // Nothing is wired to the board, so a node may be yellow for want of an answer.
      const works = ({ fill, text }) => fill === 'green' || (fill === 'yellow' && text !== 'starting');
      const waiting = () => ours.filter(({ id, wires }) => wires && !rig.red.statuses(id).some(works));
      await until(
        () => !waiting().length,
        () => waiting().map(({ id }) => `${id}, which shows ${rig.red.status(id).text}`),
      );
      assert.deepEqual(
        rig.red.logged('error').filter((text) => /^\[max3109-(chip|uart|gpio)/.test(text)),
        [],
      );
    });
  }
});
