'use strict';
// Board options: --wire cross, on either bus, with any of --reading, --alt and --errata.
const assert = require('node:assert/strict');
const { cli } = require('../../cli/run');

describe('selftest on a healthy chip', () => {
  const options = process.env.MAX3109_BOARD_OPTIONS;
  const has = (name) => options.includes(name);

  it('passes, and says which readings the chip takes', async function () {
    this.timeout(120_000);
    const { code, json } = await cli(`selftest --bus ${has('i2c') ? 'i2c' : 'spi'} --cross-wired --json`);
    assert.deepEqual([code, json.checks.filter(({ status }) => status === 'fail')], [0, []]);
    const yesIf = (is) => (is ? 'yes' : 'no');
    const seenIf = (is) => (is ? 'seen' : 'not seen');
    const [alt, errata] = [has('--alt'), has('--errata')];
    const overrides = alt || has('flow-gate');
    assert.deepEqual(Object.fromEntries(json.readings.map(({ name, answer }) => [name, answer])), {
      U1: yesIf(!alt),
      U2: yesIf(alt),
      U3: yesIf(overrides),
      U4: yesIf(alt),
      U5: yesIf(!alt),
      'flow-gate': yesIf(has('flow-gate')),
      'synch-is-hold': overrides ? yesIf(has('synch-is-hold')) : 'not probed',
      'sleep-flag': yesIf(has('sleep-flag')),
      'special-pairs': yesIf(has('special-pairs')),
      'last-word': seenIf(errata && has('last-word')),
      ...Object.fromEntries(['E1', 'E2', 'E3', 'E4'].map((name) => [name, seenIf(errata)])),
      'U6-U30': 'not probed',
    });
  });
});
