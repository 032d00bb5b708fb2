'use strict';
// Board options: --wire pty --gpiochip 4, on either bus. The tests name the lines themselves.
const assert = require('node:assert/strict');
const { BOTH_WAYS } = require('../../support/flows');
const { useRig } = require('../../support/rig');
const { until } = require('../../support/until');

describe("the host's IRQ and reset lines", () => {
  const rig = useRig('open');
  const start = (chip) =>
    rig.start({ chip: { irqLine: 17, resetLine: 24, ...chip }, uarts: [{}, {}], nodes: BOTH_WAYS });
  async function carries(text) {
    await rig.send(1, Buffer.from(text).toString('hex').replace(/../g, '$& '));
    await until(() => rig.red.messages('in1.out').at(-1)?.payload.endsWith(text));
  }
  before(() => assert.match(process.env.MAX3109_BOARD_OPTIONS, /--gpiochip 4/));

  for (const gpioChip of ['', 'pinctrl-rp1', 4]) {
    it(`are found on GPIO chip 4 with gpioChip ${JSON.stringify(gpioChip)}`, async () => {
      await start({ gpioChip });
      await carries('A\n');
      await until(async () => (await rig.red.report('chip')).interrupts);
      assert.deepEqual(rig.red.logged('warn'), []);
    });
  }

  it('are left alone on a GPIO chip that is not there: a warning lists the choices, and the chip is polled', async () => {
    await start({ gpioChip: 0 });
    await carries('A\n');
    assert.equal((await rig.red.report('chip')).interrupts, false);
    assert.match(rig.red.logged('warn').join('\n'), /polled.*no GPIO chip 0.*4 \("pinctrl-rp1"\)/);
  });

  it('interrupt again when the line was already low at the start', async () => {
    await start();
    // A service that hangs leaves the chip's interrupts on. It is replaced after 2 s, with the line still low.
    process.kill(await rig.red.servicePid('chip'), 'SIGSTOP');
    await rig.send(1, '41 0A');
    await until(rig.interrupting);
    await until(async () => rig.red.statuses('in1').some(({ fill }) => fill === 'red'));
    await rig.red.shows('green', 'in1');
    await carries('C\n');
    await until(async () => (await rig.red.report('chip')).interrupts);
    assert.deepEqual(rig.red.logged('warn'), []);
  });
});
