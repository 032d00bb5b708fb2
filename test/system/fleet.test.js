'use strict';
const assert = require('node:assert/strict');
const { once } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { loadExamples, withPort } = require('../examples/load');
const { freePort, startNodeRed } = require('../support/node-red');
const { until } = require('../support/until');
const { startMosquitto } = require('./mosquitto');

describe('a fleet of two Node-RED processes and mosquitto', function () {
  this.timeout(120_000);
  let folder, broker, home, remote;

  /** Waits until the overview's latest picture of the fleet passes `test`, and gives it. */
  const fleet = (test) =>
    until(
      () =>
        home
          .messages('max3109-fleet-overview-fleet')
          .slice(-1)
          .find(({ payload }) => test(payload)),
      String(test),
      40_000,
    );

  before(async () => {
    folder = fs.mkdtempSync(path.join(os.tmpdir(), 'max3109-fleet-'));
    const port = await freePort();
    broker = await startMosquitto(folder, port);
    const start = (flows) => startNodeRed({ flows: withPort(flows, 'mqtt-broker', 'port', port) });

    const { 'Fleet site': site, 'Fleet overview': overview } = loadExamples();
    home = await start([...site, ...overview]);
    site[0].env.find(({ name }) => name === 'SITE').value = 'site-2';
    remote = await start(site);
  });
  after(async () => {
    await Promise.all([home?.stop(), remote?.stop()]);
    if (broker) await Promise.all([once(broker, 'exit'), broker.kill()]);
    fs.rmSync(folder, { recursive: true });
  });

  it("brings each site's readings and health to the overview", async () => {
    const complete = (site) => site?.meters.incomer?.state?.relay === false && site.health?.state === 'ready';
    const { payload, summary } = await fleet((sites) => complete(sites['site-1']) && complete(sites['site-2']));
    assert.equal(summary, '2 of 2 online');
    for (const { meters } of Object.values(payload)) assert.ok(Math.abs(meters.incomer.state.volts - 230) <= 4);
  });

  it('takes a command to the site that it names, and to no other', async () => {
    await home.inject('max3109-fleet-overview-on', {});
    const { payload } = await fleet((sites) => sites['site-1'].meters.incomer.state.relay);
    const { kWh } = payload['site-2'].meters.incomer.state;
    const later = await fleet((sites) => sites['site-2'].meters.incomer.state.kWh > kWh);
    assert.equal(later.payload['site-2'].meters.incomer.state.relay, false);
  });

  it('shows a site that dies as offline, by its last will', async () => {
    await remote.stop('SIGKILL');
    remote = undefined;
    assert.equal((await fleet((sites) => sites['site-2'].online === 'offline')).summary, '1 of 2 online');
  });
});
