'use strict';
const assert = require('node:assert/strict');
const { useRig } = require('../../support/rig');

describe('the self-test from the editor', function () {
  this.timeout(180_000);
  const rig = useRig('open');

  async function selfTest(chip) {
    const body = JSON.stringify({ bus: rig.target.bus, chip: { ...rig.target.chip, ...chip } });
    const headers = { 'Content-Type': 'application/json' };
    return (await fetch(`${rig.red.url}/max3109/selftest`, { method: 'POST', headers, body })).json();
  }

  it('passes a healthy chip, with its IRQ line, and runs one test at a time', async () => {
    const answers = await Promise.all([selfTest(), selfTest()]);
    const { passed, report } = answers.find(({ ran }) => ran);
    assert.ok(passed, report);
    assert.match(report, /pass +irq/);
    assert.match(answers.find(({ ran }) => !ran).message, /running already/);
  });

  it("finds that the form's frequency is not the crystal's", async () => {
    const { passed, report } = await selfTest({ clockHz: '1.8432 MHz' });
    assert.deepEqual([passed, /FAIL +clock/.test(report)], [false, true]);
  });

  it('leaves a chip alone that a flow uses', async () => {
    await rig.start({ uarts: [{}], nodes: { in: ['in'] } });
    assert.match((await selfTest()).message, /The flows use spi0\.0/);
    assert.equal(rig.red.status('in').fill, 'green');
  });
});
