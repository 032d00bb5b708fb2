'use strict';
// Board options: --bus i2c --i2c-hz 100000 --wire cross
const assert = require('node:assert/strict');
const { cli } = require('../../cli/run');
const { Board } = require('../../support/board');

describe("the command line on I2C, at a stock Pi's 100 kHz", function () {
  this.timeout(120_000);
  afterEach(async () => assert.deepEqual((await new Board().run('state')).violations, {}));

  it('probe finds the chip at its address and at no other', async () => {
    const [here, there] = [await cli('probe --bus i2c --json'), await cli('probe --bus i2c --address 0x61 --json')];
    assert.deepEqual([here.code, here.json.chip], [0, { name: 'i2c1.0x6c', found: true, revision: 0xc2 }]);
    assert.deepEqual([there.code, there.json.chip.code], [1, 'NO_CHIP']);
  });

  it('selftest passes with the IRQ line and the cables', async () => {
    const { code, stdout } = await cli('selftest --bus i2c --irq-line 17 --cross-wired');
    assert.equal(code, 0, stdout);
    assert.match(stdout, /Passed 12, failed 0, skipped 0/);
  });
});
