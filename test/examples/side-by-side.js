'use strict';
const assert = require('node:assert/strict');
const { freePort, startNodeRed } = require('../support/node-red');
const { until } = require('../support/until');
const { startBrokerMock } = require('./broker-mock');
const { tapInput, withOwnLinks, withPort } = require('./load');

const PATIENCE_MS = 40_000;
const WIDGETS = ['volts', 'chart', 'energy', 'switch0', 'table', 'fix'].map((key) => `max3109-dashboard-${key}`);
const between = (value, low, high) => assert.ok(value >= low && value <= high, `${value} is not in ${low} to ${high}`);

/** Call inside `describe`: runs all the examples in one Node-RED. `checksFor` gives a check for each by its name. */
function runSideBySide(examples, checksFor) {
  let red, broker, checks;

  before(async function () {
    this.timeout(120_000);
    broker = await startBrokerMock();
    const tcpPort = await freePort();
    let flows = withOwnLinks(Object.values(examples).flat());
    flows = withPort(withPort(flows, 'mqtt-broker', 'port', broker.port), 'max3109-gateway', 'tcpPort', tcpPort);
    red = await startNodeRed({ flows: WIDGETS.reduce(tapInput, flows), packages: ['@flowfuse/node-red-dashboard'] });
    /** The first message at a debug node that passes `test`. */
    const arrival = (id, test = () => true) =>
      until(() => red.messages(`max3109-${id}`).find(test), `a message at ${id}`, PATIENCE_MS);
    const click = (id) => red.inject(`max3109-${id}`, {});
    checks = checksFor({ red, broker, tcpPort, arrival, click, between, PATIENCE_MS });
  });
  after(async () => {
    await red?.stop();
    broker.close();
  });

  for (const name of Object.keys(examples)) it(name, () => checks[name]());

  it('log no error, and no warning of their own', () => {
    const fromNodes = (text) => /^\[[\w -]+:/.test(text);
    assert.deepEqual([...red.logged('error'), ...red.logged('warn').filter(fromNodes)], []);
  });
}

module.exports = { runSideBySide };
