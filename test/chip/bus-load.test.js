'use strict';
const assert = require('node:assert/strict');
const { busLoad, checkBusLoad } = require('../../dist/src/chip');
const { line } = require('./support');

const SPI = { kind: 'spi', speed: 1e7 };
const I2C = { kind: 'i2c' };
const near = (actual, expected) => assert.ok(Math.abs(actual - expected) < 1e-9, `${actual} is not ${expected}`);

describe('busLoad', () => {
  it('counts both directions, but one on RS-485', () => {
    near(busLoad(SPI, [line({ baud: 1e6 })]), 2 * 1e5 * (0.8e-6 + 12e-6 / 8));
    near(busLoad(I2C, [line({ baud: 1e4, rs485: true })]), 1000 * 117e-6);
  });

  it('counts words with parity singly', () => {
    near(busLoad(SPI, [line({ baud: 110000, parity: 'even', rs485: true })]), 1e4 * (3.2e-6 + 2 * 12e-6 + 2.8e-6));
    near(busLoad(I2C, [line({ baud: 11000, multidrop: true, rs485: true })], 4e5), (1000 * 81) / 4e5);
  });

  it('warns that changes of chip select leave no SPI clock fast enough for parity at 460800 baud', () => {
    const [{ message }] = checkBusLoad({ kind: 'spi', speed: 26e6 }, [line({ baud: 460800, parity: 'even' })]);
    assert.match(message, /125%.*parity.*\. Lower the rate/);
  });

  it('warns of a bus that is too slow, with the remedy', () => {
    const both = (baud) => [line({ baud }), line({ uart: 1, baud })];
    assert.deepEqual(checkBusLoad(I2C, both(9600)), []);
    assert.match(checkBusLoad(I2C, both(115200))[0].message, /I2C at 100 kHz.*539%.*i2c_arm_baudrate/);
    assert.deepEqual(checkBusLoad({ kind: 'simulator' }, both(12e6)), []);
  });
});
