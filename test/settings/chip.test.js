'use strict';
const assert = require('node:assert/strict');
const { orThrow } = require('../../dist/src/common');
const { parseBus, parseChip, parseStatus } = require('../../dist/src/host/settings');
const { chip, refused } = require('../chip/support');

describe('parseBus', () => {
  it('defaults to the simulator, and to bus 0 on SPI and 1 on I2C', () => {
    assert.deepEqual(orThrow(parseBus({})), { kind: 'simulator', busNumber: 0, speed: 1e7, wiring: 'cross' });
    assert.equal(orThrow(parseBus({ kind: 'SPI' })).busNumber, 0);
    assert.equal(orThrow(parseBus({ kind: 'i2c' })).busNumber, 1);
  });

  it('looks at the speed on SPI only', () => {
    refused(parseBus({ kind: 'spi', speed: '27 MHz' }), 'speed', /26000000/);
    assert.equal(parseBus({ kind: 'i2c', speed: 'fast', wiring: 'any' }).ok, true);
  });
});

describe('parseChip', () => {
  it('has the documented defaults', () => {
    const defaults = { chipSelect: 0, address: 0x6c, clockSource: 'crystal', clockHz: 3686400, pll: 'auto' };
    assert.deepEqual(chip(), { ...defaults, clockOnRts: false, retryMs: 500 });
  });

  it('takes its own result', () => {
    const parsed = chip({ address: '0xC2', clockHz: '4M', irqLine: '0', resetLine: 24, gpioChip: 'pinctrl-rp1' });
    assert.deepEqual(chip(parsed), parsed);
  });

  it("understands an address in i2cdetect's and the datasheet's spellings", () => {
    for (const address of ['0X6c', '6c', 108, '0xD8', '0xD9', 'D8']) assert.equal(chip({ address }).address, 0x6c);
  });

  it("explains UART1's address, a hex address without its 0x, and one that no chip has", () => {
    refused(parseChip({ address: '0x5C' }), 'address', /UART1's.*0x6C/);
    refused(parseChip({ address: '0xB8' }), 'address', /UART1's.*0x6C/);
    refused(parseChip({ address: '61' }), 'address', /0x61/);
    refused(parseChip({ address: '0x48' }), 'address', /0x60 to 0x6F/);
  });

  it('passes over the address on SPI and the chip select on I2C', () => {
    assert.equal(parseChip({ address: 'x' }, 'spi').ok, true);
    assert.equal(parseChip({ chipSelect: 'x' }, 'i2c').ok, true);
    refused(parseChip({ address: 'x' }, 'i2c'), 'address');
  });

  it('holds a crystal to 1 to 4 MHz, and an external clock to 0.5 to 35 MHz', () => {
    for (const clockHz of [1e6, 4e6]) chip({ clockHz });
    for (const clockHz of [5e5, 35e6]) chip({ clockHz, clockSource: 'external' });
    refused(parseChip({ clockHz: '14.7456 MHz' }), 'clockHz', /14\.7456 MHz.*1 MHz to 4 MHz.*external/);
    refused(parseChip({ clockHz: 36e6, clockSource: 'external' }), 'clockHz', /35 MHz/);
    refused(parseChip({ clockHz: 20e6, clockSource: '${SOURCE}' }), 'clockSource');
  });

  it('takes a GPIO chip by label, number or file, and refuses one line for two jobs', () => {
    const gpioChipOf = (gpioChip) => chip({ irqLine: 25, gpioChip }).gpioChip;
    assert.deepEqual(['pinctrl-bcm2711', '4', 0, '/dev/gpiochip2'].map(gpioChipOf), ['pinctrl-bcm2711', 4, 0, 2]);
    refused(parseChip({ irqLine: 25, resetLine: '25' }), 'resetLine', /irqLine and resetLine/);
  });
});

describe('parseStatus', () => {
  it('is quiet by default, and reads its settings as typed', () => {
    assert.deepEqual(orThrow(parseStatus({})), { intervalMs: 0, events: false });
    assert.deepEqual(orThrow(parseStatus({ intervalMs: '5 s', events: 'true' })), { intervalMs: 5000, events: true });
    refused(parseStatus({ intervalMs: -1 }), 'intervalMs');
  });
});
