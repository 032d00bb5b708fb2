'use strict';
const assert = require('node:assert/strict');
const { compileLine, specialCharacters, wordBits } = require('../../../dist/src/chip');
const { line } = require('../support');

const AT_9600 = { mode: 1, sixteenths: 384 };
const PLAIN = {
  ...{
    IRQEn: 0xc7,
    LSRIntEn: 0x3e,
    SpclChrIntEn: 0x10,
    MODE1: 0,
    MODE2: 0x08,
    LCR: 0x03,
    RxTimeOut: 3,
    HDplxDelay: 0,
    IrDA: 0,
  },
  ...{ FlowLvl: 0x6c, FlowCtrl: 0, XON1: 0, XON2: 0, XOFF1: 0, XOFF2: 0, BRGConfig: 0, DIVLSB: 24, DIVMSB: 0 },
};
const XON = { flow: 'xonxoff' };
const DC = { XON1: 0x11, XOFF1: 0x13 };
const MULTIDROP = { LSRIntEn: 0x3a, MODE2: 0x48, LCR: 0x3b };

describe('compileLine', () => {
  for (const [raw, changes] of [
    [{}, {}],
    [{ dataBits: 7, parity: 'even' }, { LCR: 0x1a }],
    [{ dataBits: 7, parity: 'odd', stopBits: 2 }, { LCR: 0x0e }],
    [{ parity: 'mark' }, { LCR: 0x2b }],
    [{ dataBits: 6, parity: 'space' }, { LCR: 0x39 }],
    [{ dataBits: 5, stopBits: 1.5 }, { LCR: 0x04 }],
    [
      { flow: 'rtscts', haltLevel: 120, resumeLevel: 8 },
      { FlowCtrl: 0x03, FlowLvl: 0x1f },
    ],
    [{ flow: 'rtscts', flowDirection: 'receive' }, { FlowCtrl: 0x01 }],
    [{ flow: 'rtscts', flowDirection: 'transmit' }, { FlowCtrl: 0x02 }],
    [XON, { FlowCtrl: 0xa8, ...DC }],
    [
      { ...XON, flowDirection: 'receive' },
      { FlowCtrl: 0x88, ...DC },
    ],
    [
      { ...XON, flowDirection: 'transmit' },
      { FlowCtrl: 0x28, ...DC },
    ],
    [
      { ...XON, xon: '0x0102', xoff: '0x0304' },
      { FlowCtrl: 0xf8, XON1: 1, XON2: 2, XOFF1: 3, XOFF2: 4 },
    ],
    [
      { ...XON, special: '\\r' },
      { FlowCtrl: 0xb8, MODE2: 0x18, SpclChrIntEn: 0x12, ...DC, XON2: 13 },
    ],
    [{ special: '\\r\\n' }, { FlowCtrl: 0x20, MODE2: 0x18, SpclChrIntEn: 0x15, XON1: 13, XOFF1: 10 }],
    [
      { special: '0x01020304', flow: 'rtscts' },
      { FlowCtrl: 0x33, MODE2: 0x18, SpclChrIntEn: 0x1f, XON1: 1, XOFF1: 2, XON2: 3, XOFF2: 4 },
    ],
    [
      { rs485: true, setupBits: 2, holdBits: 15 },
      { MODE1: 0x10, MODE2: 0x88, HDplxDelay: 0x2f },
    ],
    [
      { multidrop: true, stopBits: 2 },
      { ...MULTIDROP, LCR: 0x3f },
    ],
    [
      { multidrop: true, station: 0 },
      { ...MULTIDROP, MODE2: 0x58 },
    ],
    [
      { multidrop: true, station: 0x40, stationFromPins: true },
      { ...MULTIDROP, MODE2: 0x58, XOFF2: 0x40, FlowCtrl: 0x04 },
    ],
    [{ irda: 'sir', invertRx: true }, { IrDA: 0x13 }],
    [{ irda: 'mir', invertTx: true }, { IrDA: 0x29 }],
    [
      { loopback: true, autoSleep: true, floatTx: true },
      { MODE1: 0x44, MODE2: 0x28 },
    ],
    [{ floatRts: true }, { MODE1: 0x08 }],
  ]) {
    it(`compiles ${JSON.stringify(raw)}`, () =>
      assert.deepEqual(compileLine(line(raw), AT_9600), { ...PLAIN, ...changes }));
  }

  it('spreads the divisor over its three registers', () => {
    assert.deepEqual(compileLine(line(), { mode: 2, sixteenths: 0x12345 }), {
      ...PLAIN,
      BRGConfig: 0x15,
      DIVLSB: 0x34,
      DIVMSB: 0x12,
    });
    assert.equal(compileLine(line(), { mode: 4, sixteenths: 31 }).BRGConfig, 0x2f);
  });
});

describe('specialCharacters', () => {
  it('pairs each character with its flag, and leaves XON1 and XOFF1 to flow control', () => {
    const flagsOf = (raw) => specialCharacters(line(raw)).map(({ flag, character }) => [flag, character]);
    assert.deepEqual(flagsOf({ special: '$*' }), [
      [1, 36],
      [4, 42],
    ]);
    assert.deepEqual(flagsOf({ special: '$*', ...XON }), [
      [2, 36],
      [8, 42],
    ]);
  });
});

describe('wordBits', () => {
  it('counts start, data, parity or the ninth bit, and stop', () => {
    const formats = [{}, { parity: 'even', stopBits: 2 }, { dataBits: 5, stopBits: 1.5 }, { multidrop: true }];
    assert.deepEqual(
      formats.map((raw) => wordBits(line(raw))),
      [10, 12, 7.5, 11],
    );
  });
});
