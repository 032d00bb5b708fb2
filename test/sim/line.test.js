'use strict';
const assert = require('node:assert/strict');
const { running, near, BIT, WORD } = require('./rig');

/** Each word in the FIFO as its byte and LSR. */
function words({ get }, uart = 0) {
  const [level, rhr, lsr] = uart ? ['32', '20', '24'] : ['12', '00', '04'];
  return Array.from({ length: get(level) }, () => [get(rhr), get(lsr)]);
}

describe('simulated line', () => {
  for (const [lcr, format, bits, value] of [
    ['03', '8N1', 10, 0xff],
    ['1B', '8E1', 11, 0xff],
    ['0E', '7O2', 11, 0x7f],
    ['04', '5N1.5', 7.5, 0x1f],
  ]) {
    it(`takes ${bits} bit times for ${format}`, () => {
      const { spi, wait, events, port } = running();
      spi(`8B ${lcr}, 80 FF FF`);
      wait(5);
      const [first, second] = events('T');
      near(second.at - first.at, bits * BIT);
      assert.deepEqual([port().format, first.value], [format, value]);
    });
  }

  it('flags each damaged word in LSR as it is read', () => {
    const r = running();
    r.spi('8B 1B');
    r.chip.send(0, '41 p=42 f=43 n=44 break 45');
    r.wait(12);
    assert.deepEqual(words(r).flat(), [0x41, 0, 0x42, 0x04, 0x43, 0x08, 0x44, 0x20, 0, 0x18, 0x45, 0]);
    assert.equal(r.get('06'), 0x10);
  });

  it('keeps the oldest 128 words in an overrun', () => {
    const { chip, wait, get, burst, port } = running();
    chip.send(0, 'count=130');
    wait(131 * WORD);
    assert.deepEqual([get('12'), get('04'), get('04'), port().overruns], [128, 0x02, 0, 2]);
    assert.deepEqual([...burst('00', 128)], [...Array(128).keys()]);
  });

  it('samples a sender at half the rate as two words', () => {
    // 0x55 with each bit doubled: start, 0 1 1 0 0 1 1 0, a low stop bit; then start, 0 1 1 0 0 1 1 and idle.
    const r = running();
    r.chip.far(0, 4800);
    r.chip.send(0, '55');
    r.wait(5);
    assert.deepEqual(words(r).flat(), [0x66, 0x08, 0xe6, 0]);
  });

  it('bears a rate that is 3% off, but not 8%', () => {
    const r = running();
    r.chip.far(0, 9888);
    r.chip.send(0, '55 00 FF 13');
    r.wait(6);
    assert.deepEqual(words(r).flat(), [0x55, 0, 0, 0, 0xff, 0, 0x13, 0]);
    r.chip.far(0, 10368);
    r.chip.send(0, '55');
    r.wait(3);
    assert.notEqual(r.drain(), '55');
  });

  it('takes a parity bit that it does not expect for data, or for the stop bit', () => {
    const r = running();
    r.chip.far(0, 9600, '7E1');
    r.chip.send(0, '43');
    r.wait(2);
    r.chip.far(0, 9600, '8E1');
    r.chip.send(0, '41 43');
    r.wait(3);
    assert.deepEqual(words(r).flat(), [0xc3, 0, 0x41, 0x08, 0x43, 0]);
  });

  for (const [name, value] of [
    ['inversion', '30'],
    ['IrDA', '03'],
  ]) {
    it(`needs ${name} at both ends`, () => {
      const { spi, wait, drain } = running({ wiring: 'cross' });
      spi(`8E ${value}, 80 41 42`);
      wait(5);
      assert.doesNotMatch(drain(1), /^$|41 42/);
      spi(`AE ${value}, 80 41 42`);
      wait(5);
      assert.equal(drain(1), '41 42');
    });
  }

  it('sends a break of any length as one word', () => {
    const r = running({ wiring: 'cross' });
    r.spi('8B 43');
    r.wait(50);
    r.spi('8B 03, 80 41');
    r.wait(2);
    assert.deepEqual([words(r, 1).flat(), r.events('B').length], [[0, 0x18, 0x41, 0], 1]);
  });

  it('loops back inside with the pins cut off, or outside by the wiring', () => {
    const inside = running({ wiring: 'cross' });
    inside.spi('8A 20, 80 41, A0 42');
    inside.wait(2);
    assert.deepEqual([inside.drain(0), inside.drain(1)], ['41', '']);
    const outside = running({ wiring: 'loopback' });
    outside.spi('80 41, A0 42, 8B 83');
    outside.wait(2);
    assert.deepEqual([outside.drain(0), outside.drain(1), outside.get('04')], ['41', '42', 0x80]);
  });

  it('carries nothing from a floating TX or into a disabled receiver', () => {
    const { spi, wait, drain } = running({ wiring: 'cross' });
    spi('89 05, 80 41, A0 42');
    wait(2);
    assert.deepEqual([drain(0), drain(1)], ['', '']);
  });

  it('empties both FIFOs on FIFORst', () => {
    const { spi, chip, wait, get } = running();
    chip.send(0, '41');
    wait(2);
    spi('89 02, 80 01 02, 8A 02, 8A 00');
    assert.deepEqual([get('11'), get('12')], [0, 0]);
  });

  it('carries the ninth bit of multidrop', () => {
    const r = running({ wiring: 'cross' });
    r.spi('8A 40, AA 40, AB 3B, 8B 2B, 80 07, 8B 3B, 80 41');
    r.wait(3);
    assert.deepEqual([words(r, 1).flat(), r.get('26')], [[0x07, 0x04, 0x41, 0], 0x20]);
    assert.equal(r.events('T')[0].value, 0x107);
  });

  it('hears data as data while it is set to send an address', () => {
    const r = running();
    r.spi('8A 40, 8B 2B');
    r.chip.send(0, '41 a=07');
    r.wait(3);
    assert.deepEqual(words(r).flat(), [0x41, 0, 0x07, 0x04]);
  });

  it('filters on its address, whose low bits may come from the pins', () => {
    const { spi, chip, wait, drain, get } = running();
    spi('8A 50, 8B 3B, 97 27');
    chip.send(0, '01 a=27 02 a=21 03');
    wait(7);
    assert.deepEqual([drain(), get('06')], ['02', 0x28]);
    spi('93 04');
    chip.gpio(0, 1);
    chip.send(0, 'a=27 02 a=21 03');
    wait(7);
    assert.equal(drain(), '03');
  });

  it('starts both UARTs on a trigger, one of them after its delay', () => {
    const { spi, wait, events, clock, get } = running();
    spi('9F CE, 80 53, A0 73 0A 00, 9F CD, 9F E3, 80 41, A0 42, 9F E2');
    wait(5);
    spi('9F E3');
    const triggered = clock.now();
    wait(5);
    near(events('T', 0)[0].at - triggered, WORD + (5.5 * BIT) / 16, BIT / 32);
    near(events('T', 1)[0].at - events('T', 0)[0].at, 10 * BIT);
    assert.equal(get('09'), 0x02);
  });
});
