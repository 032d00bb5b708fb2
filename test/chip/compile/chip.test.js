'use strict';
const assert = require('node:assert/strict');
const { compileChip, compileClock, deployClocks } = require('../../../dist/src/chip');
const { orThrow } = require('../../../dist/src/common');
const { chip, line, refused } = require('../support');

describe('compileClock', () => {
  it("gives the datasheet's four values of CLKSource, and the clock on RTS", () => {
    const [bypassed, multiplied] = [{ pllConfig: undefined }, { pllConfig: 0x84 }];
    const external = chip({ clockSource: 'external' });
    assert.deepEqual(compileClock(chip(), bypassed), { PLLConfig: 0x01, CLKSource: 0x1a });
    assert.deepEqual(compileClock(chip(), multiplied), { PLLConfig: 0x84, CLKSource: 0x16 });
    assert.equal(compileClock(external, bypassed).CLKSource, 0x18);
    assert.equal(compileClock(external, multiplied).CLKSource, 0x14);
    assert.equal(compileClock(chip({ clockOnRts: true }), bypassed).CLKSource, 0x9a);
  });
});

describe('compileChip', () => {
  it("divides the clock that one UART needs down to the other's rate", () => {
    const { clock, uarts } = orThrow(
      compileChip(chip({ clockHz: 4e6 }), [line({ uart: 1, baud: 24e6 }), line({ baud: 9600 })]),
    );
    assert.deepEqual(clock, { PLLConfig: 0x84, CLKSource: 0x16 });
    // 96 MHz / 16 / 9600 = 625 = 0x0271
    assert.deepEqual(
      uarts.map(({ registers }) => [registers.BRGConfig, registers.DIVMSB, registers.DIVLSB]),
      [
        [0x20, 0, 1],
        [0, 0x02, 0x71],
      ],
    );
  });

  it("names the UART whose rate fails, and keeps it from moving the other's clock", () => {
    const lines = [line({ baud: 9600 }), line({ uart: 1, baud: 24e6 })];
    refused(compileChip(chip(), lines), 'baud', /^UART1: 24000000 baud/);
    assert.equal(deployClocks(chip(), lines).shared.pllConfig, undefined);
  });

  it('passes on warnings and clashes', () => {
    assert.match(compileChip(chip({ pll: 'off' }), [line({ baud: 935000 })]).warnings[0].message, /^UART0: 935000/);
    refused(compileChip(chip(), [line(), line()]), 'uart', /UART0/);
  });
});
