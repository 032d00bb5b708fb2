'use strict';
const assert = require('node:assert/strict');
const { compileLine, decodeRegister } = require('../../dist/src/chip');
const registers = require('../../dist/src/chip/registers');
const { line } = require('./support');

const words = (name, value) =>
  decodeRegister(name, value)
    .map(({ meaning }) => meaning)
    .join('; ');

describe('decodeRegister', () => {
  for (const [name, value, expected] of [
    ['LCR', 0x03, 'no parity; 1 stop bit; 8 data bits'],
    ['LCR', 0x0e, 'odd parity; 2 stop bits; 7 data bits'],
    ['LCR', 0x04, 'no parity; 1.5 stop bits; 5 data bits'],
    ['PLLConfig', 0x84, 'multiply by 96; divide by 4'],
    ['CLKSource', 0x18, 'PLL bypassed; external clock'],
    ['BRGConfig', 0x15, '8 clocks a bit; divisor plus 5/16'],
    ['FlowLvl', 0x6c, 'below 48 words; above 96 words'],
    ['FlowCtrl', 0x88, 'sends XON1/XOFF1; XON/XOFF on'],
    ['DIVMSB', 2, 'its high byte, worth 512'],
    ['XON1', 0x24, '"$"'],
    ['MODE1', 0, ''],
  ]) {
    it(`reads ${name} = ${value}`, () => assert.equal(words(name, value), expected));
  }

  it('has words for every field of every register that is compiled', () => {
    for (const name of ['PLLConfig', 'CLKSource', ...Object.keys(compileLine(line(), { mode: 1, sixteenths: 16 }))]) {
      const decoded = decodeRegister(name, 0xff).map(({ field }) => field);
      for (const field of Object.keys(registers[name].fields)) assert.ok(decoded.includes(field), `${name}.${field}`);
    }
  });
});
