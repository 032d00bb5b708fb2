'use strict';
const assert = require('node:assert/strict');
const { orThrow } = require('../../dist/src/common');
const { parseBus, parseChip } = require('../../dist/src/host/settings');
const { runChecks } = require('../../dist/src/cli/selftest/run-checks');
const { Chip } = require('../../dist/src/host');
const { cli, detailOf, statuses } = require('./run');

describe('selftest', function () {
  this.timeout(120_000);

  /** The checks on a simulated chip whose cables lead nowhere, after `prepare`. */
  async function check(crossWired, prepare) {
    const chip = new Chip(orThrow(parseBus({ wiring: 'open' })), orThrow(parseChip({})), 'selftest');
    const warnings = [];
    chip.on('warning', (message) => warnings.push(message));
    try {
      await chip.ready();
      await prepare(chip);
      const checks = await runChecks(chip, { crossWired, warnings, starting() {} });
      return { checks, log: await chip.simulate('log'), state: await chip.simulate('state') };
    } finally {
      await chip.close();
    }
  }

  it('passes a cross-wired chip, with progress on stderr and the report on stdout', async () => {
    const { code, stdout, stderr } = await cli('selftest --simulator --cross-wired');
    assert.equal(code, 0, stdout);
    assert.match(stderr, /^Testing: chip\nTesting: bus\nTesting: clock\n/);
    assert.match(stdout, /^MAX3109 self-test, version .*\nHost: Node\.js v/);
    assert.match(stdout, /Passed 12, failed 0, skipped 0\.\n$/);
  });

  it('puts nothing on the cables unless told that they are cross-wired', async () => {
    const { checks, log, state } = await check(false, (chip) => chip.simulate('record'));
    assert.deepEqual(
      checks.filter(({ status }) => status !== 'pass').map(({ name, status }) => `${status} ${name}`),
      ['skip wires', 'skip rts/cts', 'skip xon/xoff', 'skip auto rts'],
    );
    assert.deepEqual(log, []);
    assert.deepEqual(state.violations, {});
  });

  it('names a cut IRQ wire and a missing cable, and skips what depends on them', async () => {
    const { checks } = await check(true, (chip) => chip.simulate('irq', 'cut'));
    const { irq, fifos, wires, 'rts/cts': flow } = statuses(checks);
    assert.deepEqual([irq, fifos, wires, flow], ['fail', 'pass', 'fail', 'skip']);
    assert.match(detailOf(checks, 'irq'), /does not signal.*pull-up/);
    assert.match(detailOf(checks, 'wires'), /0 of 64 bytes arrived\. Check the wire from TX0 to RX1\./);
  });
});
