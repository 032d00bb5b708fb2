'use strict';
const assert = require('node:assert/strict');
const { chooseGpioChip } = require('../../dist/src/bus/linux/gpio-chips');

const host = (labels) =>
  Object.entries(labels).map(([number, label]) => ({ number: Number(number), path: `/dev/gpiochip${number}`, label }));
const EARLY_PI_5 = host({ 0: 'gpio-brcmstb@107d508500', 4: 'pinctrl-rp1' });

describe("the choice of the host's GPIO chip", () => {
  it("finds the header's by its label, whatever its number", () => {
    assert.equal(chooseGpioChip(EARLY_PI_5, undefined), '/dev/gpiochip4');
    assert.equal(
      chooseGpioChip(host({ 0: 'pinctrl-rp1', 10: 'gpio-brcmstb@107d508500' }), undefined),
      '/dev/gpiochip0',
    );
    assert.equal(
      chooseGpioChip(host({ 0: 'pinctrl-bcm2711', 1: 'raspberrypi-exp-gpio' }), undefined),
      '/dev/gpiochip0',
    );
  });

  it('takes the one that is named by number or label', () => {
    assert.equal(chooseGpioChip(EARLY_PI_5, 0), '/dev/gpiochip0');
    assert.equal(chooseGpioChip(EARLY_PI_5, 'gpio-brcmstb@107d508500'), '/dev/gpiochip0');
  });

  it('never guesses, and lists the choices', () => {
    const code = 'NO_GPIO_CHIP';
    assert.throws(() => chooseGpioChip(host({ 0: 'other' }), undefined), {
      code,
      message: /Set gpioChip.*0 \("other"\)/,
    });
    assert.throws(() => chooseGpioChip(EARLY_PI_5, 1), { code, message: /no GPIO chip 1/ });
    assert.throws(() => chooseGpioChip([], undefined), { code, message: /none/ });
  });

  it('gives the reason where a label could not be read', () => {
    const error = new Error('no permission');
    assert.throws(() => chooseGpioChip([{ number: 0, path: '/dev/gpiochip0', error }], undefined), error);
  });
});
