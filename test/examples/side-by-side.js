'use strict';
const assert = require('node:assert/strict');
const { freePort, startNodeRed } = require('../support/node-red');
const { until } = require('../support/until');
const { startBrokerMock } = require('./broker-mock');
const { tapInput, withOwnLinks, withPatience, withPort } = require('./load');

const PATIENCE_MS = 40_000;
const WIDGETS = ['volts', 'chart', 'energy', 'switch0', 'table', 'fix', 'units'].map(
  (key) => `max3109-dashboard-${key}`,
);
/** Health has a parity fault on purpose. In Request and reply, a question can fall between the two ends' changes of rate. */
const MEANT = [/^\[max3109-in:expect odd\] .* parity errors/, /^\[max3109-in:hear on UART1\] .* errors at 115200/];
const between = (value, low, high) => assert.ok(value >= low && value <= high, `${value} is not in ${low} to ${high}`);

/** Call inside `describe`: runs all the examples in one Node-RED. `checksFor` gives a check for each by its name. */
function runSideBySide(examples, checksFor, { unprompted = false } = {}) {
  let red, broker, checks;

  before(async function () {
    this.timeout(120_000);
    broker = await startBrokerMock();
    const tcpPort = await freePort();
    let flows = withPatience(withOwnLinks(Object.values(examples).flat()), PATIENCE_MS);
    flows = withPort(withPort(flows, 'mqtt-broker', 'port', broker.port), 'max3109-gateway', 'tcpPort', tcpPort);
    const remotePort = await freePort();
    flows = flows.map((node) => (node.mode === 'rfc2217' ? { ...node, tcpPort: remotePort } : node));
    const widgets = WIDGETS.filter((widget) => flows.some(({ id }) => id === widget));
    red = await startNodeRed({ flows: widgets.reduce(tapInput, flows), packages: ['@flowfuse/node-red-dashboard'] });
    /** The first message at a debug node that passes `test`. */
    const arrival = (id, test = () => true) =>
      until(() => red.messages(`max3109-${id}`).find(test), `a message at ${id}`, PATIENCE_MS);
    const click = (id) => red.inject(`max3109-${id}`, {});
    checks = checksFor({ red, broker, tcpPort, remotePort, arrival, click, between, PATIENCE_MS });
  });
  after(async () => {
    await red?.stop();
    broker.close();
  });

  if (unprompted) {
    it('each show something before any click', async () => {
      // Fleet overview shows what a broker passes on, which the mock does not do. test/system has it with a real one.
      for (const [name, flow] of Object.entries(examples).filter(([name]) => name !== 'Fleet overview')) {
        const outlets = flow.flatMap(({ id, type }) =>
          type === 'debug' ? id : WIDGETS.includes(id) ? `${id}.in` : [],
        );
        await until(() => outlets.some((id) => red.messages(id).length), `output from "${name}"`, PATIENCE_MS);
      }
    });
  }

  for (const name of Object.keys(examples)) it(name, () => checks[name]());

  it('log no error, and no warning but those of the line errors that they cause', () => {
    const fromNodes = (text) => /^\[[\w -]+:/.test(text);
    const isMeant = (text) => MEANT.some((pattern) => pattern.test(text));
    const warnings = red.logged('warn').filter((text) => fromNodes(text) && !isMeant(text));
    assert.deepEqual([...red.logged('error'), ...warnings], []);
  });
}

module.exports = { runSideBySide };
