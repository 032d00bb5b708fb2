'use strict';
// Board options: --wire rs485 --crystal 4000000
const assert = require('node:assert/strict');
const { cli, detailOf, statuses } = require('../../cli/run');
const { Board } = require('../../support/board');

describe('selftest with a 4 MHz crystal and RS-485 transceivers', function () {
  this.timeout(120_000);
  const board = new Board();

  afterEach('no byte was sent, no driver turned on and no GPIO moved', async () => {
    const { violations, gpioEdges } = await board.run('state');
    assert.deepEqual(await board.control('log'), []);
    assert.deepEqual(gpioEdges, [0, 0, 0, 0, 0, 0, 0, 0]);
    assert.deepEqual(violations, {});
  });

  it('measures the crystal that is fitted', async () => {
    const { code, json } = await cli('selftest --bus spi --json');
    const { bus, clock, rates } = statuses(json.checks);
    assert.deepEqual([code, bus, clock, rates], [1, 'pass', 'fail', 'skip']);
    const detail = detailOf(json.checks, 'clock');
    const [, megahertz] = /about ([\d.]+) MHz, but 3\.6864 MHz is configured.*too fast/.exec(detail);
    assert.ok(Math.abs(megahertz - 4) < 0.1, detail);
  });

  it('passes once it is told', async () => {
    const { code, stdout } = await cli('selftest --bus spi --clock-hz 4000000');
    assert.equal(code, 0, stdout);
    assert.match(stdout, /Passed 7, failed 0, skipped 5/);
  });
});
