'use strict';
// Board options: --wire cross
const assert = require('node:assert/strict');
const { cli, detailOf, statuses } = require('../../cli/run');
const { BOTH_WAYS } = require('../../support/flows');
const { useRig } = require('../../support/rig');

describe('the command line on SPI', function () {
  this.timeout(120_000);
  const rig = useRig('cross');

  it('probe lists the devices and finds the chip', async () => {
    const { code, stdout } = await cli('probe --bus spi');
    assert.equal(code, 0);
    assert.match(stdout, /\/dev\/spidev0\.0 +ok/);
    assert.match(stdout, /\/dev\/gpiochip0 +ok, "pinctrl-rp1"/);
    assert.match(stdout, /spi0\.0: a MAX3109 answers, revision 0xC2/);
  });

  it('probe puts nothing on a bus that was not named', async () => {
    const before = (await rig.state()).bus.frames;
    assert.equal((await cli('probe')).code, 0);
    assert.equal((await rig.state()).bus.frames, before);
  });

  it('probe names the group that gives permission', async () => {
    await rig.control('open', 'EACCES');
    const { code, stdout } = await cli('probe');
    assert.equal(code, 1);
    assert.match(stdout, /usermod -aG spi/);
  });

  it('selftest passes with the IRQ line and the cables', async () => {
    const { code, stdout } = await cli('selftest --bus spi --irq-line 17 --cross-wired');
    assert.equal(code, 0, stdout);
    assert.match(stdout, /Passed 12, failed 0, skipped 0/);
  });

  it('selftest finds a cut IRQ wire', async () => {
    await rig.control('irq', 'cut');
    const { code, json } = await cli('selftest --bus spi --irq-line 17 --json');
    assert.deepEqual([code, statuses(json.checks).irq, statuses(json.checks).fifos], [1, 'fail', 'pass']);
    assert.match(detailOf(json.checks, 'irq'), /GPIO 17\) does not signal/);
  });

  it('selftest says so when no chip answers, and when its crystal is dead', async () => {
    await rig.control('power', 'off');
    assert.match((await cli('selftest --bus spi')).stdout, /FAIL +chip +No MAX3109 answers/);
    await rig.control('crystal', 'dead');
    await rig.control('power', 'on');
    assert.match((await cli('selftest --bus spi')).stdout, /FAIL +chip +The chip's clock does not run/);
  });

  it('selftest refuses a chip that a running flow owns, and the flow goes on', async () => {
    await rig.start({ uarts: [{}, {}], nodes: BOTH_WAYS });
    const { code, json } = await cli('selftest --bus spi --json');
    assert.deepEqual([code, statuses(json.checks)], [1, { chip: 'fail' }]);
    assert.match(detailOf(json.checks, 'chip'), /Another process owns/);
    await rig.red.inject('out0', { payload: 'still here\n' });
    assert.equal((await rig.red.received('in1.out'))[0].payload, 'still here\n');
  });
});
