'use strict';
const assert = require('node:assert/strict');
const { rig, running, bytes, hex, near } = require('./rig');

describe('simulated SPI', () => {
  it('shows the reset values of the datasheet', () => {
    const { burst } = rig();
    const expected = '00 60 00 00 00 00 00 00 00 00 05 00 00 00 00 FF 00 00 00 00 00 00 00 00 00 01 00 01 00 18 03';
    assert.equal(hex(burst('01', 31)), expected);
    assert.equal(hex(burst('21', 31)), expected);
  });

  it('keeps the UARTs apart, and takes the clock registers through UART0 only', () => {
    const { spi, get } = rig();
    spi('8B 1B, B4 11 12 13 14, BA 84, 9A 85');
    assert.deepEqual([get('0B'), get('2B'), get('16'), get('36'), get('1A')], [0x1b, 0x05, 0, 0x13, 0x85]);
  });

  it('reaches 0x20 to 0x25 through the extended map, which hides the others', () => {
    const { spi, get, port, chip } = rig();
    spi('9F CE, A1 34 12');
    assert.deepEqual([get('05'), get('15'), get('31')], [0xc2, 0xc2, 0x34]);
    spi('9F CD');
    assert.equal(get('05'), 0);
    assert.deepEqual(port(1).registers.slice(0x21, 0x23), [0x34, 0x12]);
    assert.deepEqual(chip.state().violations, {});
  });

  it('returns GlobalIRQ during a read command, and floats during a write', () => {
    const { spi } = rig();
    assert.equal(spi('00'), 'F3');
    assert.equal(spi('A1 40'), 'FF FF');
    assert.equal(spi('00'), 'F1');
  });

  it('costs 15 µs a call, its bits, and 12 µs for a change of chip select', () => {
    const { spi, clock, chip } = rig({}, 1e6);
    spi('0B 00, 14 00 00');
    near(clock.now(), 0.015 + 5 * 0.008 + 0.012);
    assert.deepEqual(chip.state().bus, { calls: 1, frames: 2, bytes: 5, openHandles: 1 });
  });

  it('takes longer for its bits, and only for them, once it has slowed down', () => {
    const { spi, clock, chip } = rig({}, 1e6);
    chip.slow(2);
    spi('0B 00, 14 00 00');
    near(clock.now(), 0.015 + 5 * 0.016 + 0.012);
  });

  it('takes 32 short frames in a call, and counts 129 bytes as 256', () => {
    const { spi } = rig();
    const frames = (count) => Array(count).fill('0B 00').join();
    spi(frames(32));
    assert.throws(() => spi(frames(33)), { code: 'EMSGSIZE' });
    assert.throws(() => spi(`${frames(31)}, 80 ${'00'.repeat(128)}`), { code: 'EMSGSIZE' });
  });

  const violations = {
    rhrReadWhenEmpty: '00 00',
    thrWriteWhenFull: `89 02, 80 ${'55'.repeat(129)}`,
    pllOutOfRange: '9A 81, 9E 16',
    badDivisor: '9C 00',
    undefinedRegister: '9F CE, 06 00',
    burstIntoGlobalCommand: '9E 1A CD',
    rtsClaimedTwice: '93 01, 89 10, 80 55',
    flowEnabledWhileSending: '93 02',
  };
  for (const [name, frames] of Object.entries(violations)) {
    it(`counts ${name}`, () => {
      const { spi, chip } = running();
      spi(frames);
      assert.deepEqual(chip.state().violations, { [name]: 1 });
    });
  }

  it('counts spiTooFast above 26 MHz', () => {
    const { spi, chip } = rig({}, 27e6);
    spi('0B 00');
    assert.deepEqual(chip.state().violations, { spiTooFast: 1 });
  });
});

describe('simulated I2C', () => {
  function open(address, clockHz) {
    const started = running({ wiring: 'cross' });
    const i2c = started.chip.i2c(address, clockHz);
    const read = (target, register, length) => {
      const into = Buffer.alloc(40);
      i2c.read(target, register, into, length);
      return hex(into.subarray(0, length));
    };
    return { ...started, i2c, read };
  }

  it('has UART1 0x10 below UART0, and the extended registers in place', () => {
    const { i2c, read, wait } = open(0x61);
    i2c.write([{ address: 0x61, bytes: bytes('00 41 42 43') }]);
    i2c.write([{ address: 0x51, bytes: bytes('14 11 12') }]);
    wait(4);
    assert.equal(read(0x51, 0x00, 3), '41 42 43');
    assert.equal(read(0x51, 0x14, 2), '11 12');
    assert.equal(read(0x61, 0x25, 1), 'C2');
  });

  it('takes nine clocks a byte, and one for each START and STOP', () => {
    const { read, clock } = open(0x6c, 100e3);
    const start = clock.now();
    read(0x6c, 0x14, 4);
    near(clock.now() - start, 0.015 + (7 * 9 + 3) * 0.01);
  });

  it('takes twice as long at half its speed', () => {
    const { read, clock, chip } = open(0x6c, 100e3);
    chip.slow(2);
    const start = clock.now();
    read(0x6c, 0x14, 4);
    near(clock.now() - start, 0.015 + (7 * 9 + 3) * 0.02);
  });

  it('refuses a call to two addresses, as a Pi 5 does, and sends none of it', () => {
    const { i2c, read } = open();
    const messages = [0x6c, 0x5c].map((address) => ({ address, bytes: bytes('14 11') }));
    assert.throws(() => i2c.write(messages), { code: 'EINVAL', message: /two addresses/ });
    assert.equal(read(0x6c, 0x14, 1), '00');
  });

  it("refuses to claim a kernel driver's address, and counts a transfer that goes there anyway", () => {
    const { i2c, chip } = open();
    chip.kernel('on');
    assert.throws(() => i2c.claim(0x5c), { code: 'EBUSY' });
    assert.deepEqual(chip.state().violations, {});
    i2c.write([{ address: 0x6c, bytes: bytes('14 11') }]);
    assert.deepEqual(chip.state().violations, { kernelsChipTouched: 1 });
  });

  it('gives a NACK for another address, a register that does not exist, and no power', () => {
    const { read, chip } = open();
    assert.throws(() => read(0x6d, 0x0b, 1), { code: 'EREMOTEIO', message: /0x6D/ });
    assert.throws(() => read(0x6c, 0x26, 1), { code: 'EREMOTEIO', message: /0x26/ });
    assert.throws(() => read(0x6c, 0x00, 33), { code: 'EINVAL' });
    chip.power('off');
    assert.throws(() => read(0x6c, 0x0b, 1), { code: 'EREMOTEIO' });
  });
});
