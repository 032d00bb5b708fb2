'use strict';
const assert = require('node:assert/strict');
const { running, WORD } = require('./rig');

describe('simulated interrupts', () => {
  it('pulls IRQ low until ISR is read, with one edge for both UARTs', () => {
    const { spi, get, chip, wait } = running();
    const line = chip.irqLine();
    spi('8A 08, AA 08, 81 40, A1 40');
    chip.send(0, '41');
    wait(2);
    assert.deepEqual([line.pending, line.fell(), line.pending, get('1F')], [true, true, false, 0x02]);
    chip.send(1, '41');
    wait(2);
    assert.deepEqual([get('02'), line.fell(), line.isLow()], [0x40, false, true]);
    assert.deepEqual([get('22'), line.isLow(), get('22')], [0x40, false, 0]);
  });

  it('raises the receive trigger at its level, once', () => {
    const { spi, get, chip, wait } = running();
    spi('90 1F');
    chip.send(0, 'count=10');
    wait(7.5 * WORD);
    assert.equal(get('02'), 0);
    wait(WORD);
    assert.equal(get('02'), 0x08);
    wait(3 * WORD);
    assert.equal(get('02'), 0);
  });

  it('marks the start of the last word in ISR, and its end in STSInt', () => {
    const { spi, get, wait } = running();
    spi('89 02, 80 41 42, 89 00');
    wait(0.5 * WORD);
    assert.equal(get('02'), 0);
    wait(WORD);
    assert.deepEqual([get('02'), get('08')], [0x20, 0x20]);
    wait(WORD);
    assert.deepEqual([get('08'), get('08')], [0xa0, 0x20]);
  });

  it('drops the transmit trigger by itself below its level', () => {
    const { spi, port } = running();
    spi(`90 F1, 89 02, 80 ${'55'.repeat(8)}`);
    assert.equal(port().registers[2], 0x10);
    spi('89 00');
    assert.equal(port().registers[2], 0);
  });

  it('times out after words with no arrival and no read, and never when drained', () => {
    const { spi, get, chip, wait } = running();
    spi('8C 01, 83 01');
    chip.send(0, '41 42');
    wait(2.9 * WORD);
    assert.equal(get('02'), 0);
    wait(0.2 * WORD);
    assert.deepEqual([get('02'), get('04'), get('00'), get('04')], [0x01, 0x01, 0x41, 0]);
    wait(1.1 * WORD);
    assert.deepEqual([get('04'), get('00')], [0x01, 0x42]);
    wait(5 * WORD);
    assert.equal(get('04'), 0);
  });

  it('flags special characters and queues them', () => {
    const { spi, get, chip, wait, drain } = running();
    spi('94 0A 0D 1B 03, 93 20, 8A 10, 85 0F');
    chip.send(0, '0D 1B');
    wait(3);
    assert.deepEqual([get('02'), get('06'), get('06'), drain()], [0x02, 0x04, 0, '0D 1B']);
  });

  it('flags changes only of the GPIO inputs that are enabled', () => {
    const { spi, get, chip } = running();
    spi('A7 02');
    chip.gpio(4, 1);
    chip.gpio(5, 1);
    assert.deepEqual([get('22'), get('28'), get('39')], [0x04, 0x22, 0x30]);
  });

  it('joins GPIO n to n + 4 when crossed, and an open drain only pulls down', () => {
    const { spi, get, chip } = running({ wiring: 'cross' });
    spi('99 03, 98 23');
    assert.equal(get('39'), 0x10);
    chip.gpio(5, 1);
    assert.equal(get('39'), 0x30);
    spi('99 00');
    assert.deepEqual([get('39'), chip.state().gpioEdges], [0, [2, 2, 0, 0, 2, 2, 0, 0]]);
  });
});

for (const alt of [false, true]) {
  describe(`simulated chip on the ${alt ? 'other' : 'first'} reading of the datasheet`, () => {
    it(`${alt ? 'blocks' : 'raises'} an interrupt while another enabled flag is set`, () => {
      const { spi, get, wait } = running({ alt });
      spi('87 A0, 80 41');
      wait(2);
      assert.equal(get('02'), alt ? 0x20 : 0x24);
    });

    it(`interrupts for a bad word as it ${alt ? 'arrives' : 'is read'}`, () => {
      const { spi, get, chip, wait } = running({ alt });
      spi('83 08');
      chip.send(0, 'f=41 42');
      wait(3);
      assert.deepEqual([get('02'), get('00'), get('02')], alt ? [1, 0x41, 0] : [0, 0x41, 1]);
    });

    it(`${alt ? 'ignores' : 'obeys'} TxDisabl under AutoCTS`, () => {
      const { spi, wait, port } = running({ alt });
      spi('89 02, 93 02, 80 41');
      wait(2);
      assert.equal(port().sent, alt ? 1 : 0);
    });

    it(`${alt ? 'sets' : 'leaves'} TxDisabl after an RS-485 message`, () => {
      const { spi, get, wait } = running({ alt });
      spi('89 10, 80 41');
      wait(2);
      assert.equal(get('09'), alt ? 0x12 : 0x10);
    });

    it(`${alt ? 'keeps' : 'resets'} the shared clock in a soft reset of UART0`, () => {
      const { spi, get, port } = running({ alt });
      spi('8A 01, 8B 03, 8A 00');
      assert.deepEqual([get('0B'), get('02'), get('2B')], [0x05, 0x60, 0x03]);
      assert.deepEqual([get('1E'), port(1).baud], alt ? [0x1a, 9600] : [0x18, 0]);
    });
  });
}
