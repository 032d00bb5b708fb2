'use strict';
const assert = require('node:assert/strict');
const { SimulatedChip, VirtualClock } = require('../../dist/src/sim');
const { rig, running, near, WORD } = require('./rig');

describe('simulator controls', () => {
  it('reads 0xFF without power, and is reset 200 µs after it returns', () => {
    const { spi, get, chip, wait } = running();
    chip.power('off');
    assert.equal(spi('0B 00'), 'FF FF');
    chip.power('on');
    assert.equal(get('0B'), 0xff);
    wait(0.2);
    assert.equal(get('0B'), 0x05);
  });

  it('forgives a read of the empty FIFO after a brown-out, until the clock is set', () => {
    const { spi, get, chip, wait } = running();
    spi('99 01, 98 01, 9F CE');
    chip.brownout();
    assert.equal(get('1E'), 0xff);
    wait(0.2);
    assert.deepEqual([get('1E'), chip.state().gpio[0]], [0x18, 0]);
    get('00');
    assert.deepEqual(chip.state().violations, {});
    spi('9E 1A, 00 00');
    assert.deepEqual(chip.state().violations, { rhrReadWhenEmpty: 1 });
  });

  it('turns an RS-485 driver on while RST is low', () => {
    const { get, chip, wait, events } = running({ wiring: 'rs485' });
    const line = chip.resetLine();
    line.drive(false);
    assert.deepEqual([get('0B'), events('D').length], [0xff, 1]);
    line.close();
    wait(1);
    assert.deepEqual([get('0B'), events('D')[1].value], [0x05, 0]);
  });

  it('holds data and freezes the inputs while the crystal is dead', () => {
    const { spi, get, chip, wait, port } = running();
    chip.crystal('dead');
    chip.gpio(0, 1);
    spi('80 41');
    wait(100);
    assert.deepEqual([get('08'), get('19'), port().sent], [0, 0, 0]);
    chip.crystal('ok');
    wait(17);
    assert.deepEqual([get('19'), port().sent], [0x10, 1]);
  });

  it('cuts the IRQ wire, or holds it low', () => {
    const { spi, get, chip } = rig();
    const line = chip.irqLine();
    chip.irq('cut');
    spi('81 40');
    assert.deepEqual([line.fell(), line.isLow(), get('02')], [false, false, 0x60]);
    chip.irq('stuck');
    assert.deepEqual([line.fell(), line.fell(), line.isLow()], [true, false, true]);
  });

  it('fails calls and opens as told, and counts handles', () => {
    const { spi, get, chip, device } = rig();
    chip.fail(1);
    assert.throws(() => spi('8B 03'), { code: 'EIO' });
    assert.equal(get('0B'), 0x05);
    chip.fail(99, 'ETIMEDOUT');
    assert.throws(() => get('0B'), { code: 'ETIMEDOUT' });
    chip.fail(0);
    assert.equal(get('0B'), 0x05);
    chip.open('EACCES');
    assert.throws(() => chip.spi(), { code: 'EACCES' });
    assert.throws(() => chip.i2c(), { code: 'EACCES' });
    device.close();
    device.close();
    assert.throws(() => get('0B'), { code: 'EBADF' });
    assert.equal(chip.state().bus.openHandles, 0);
  });

  it('leaves gaps, and counts modulo 251', () => {
    const { chip, wait, events } = running();
    chip.send(0, '41 gap=500 count=253');
    wait(300);
    const heard = events('R');
    near(heard[1].at - heard[0].at, WORD + 0.5);
    assert.deepEqual([heard.length, heard.at(-3).value, heard.at(-1).value], [254, 250, 1]);
  });

  it('answers by the first rule that has uses left', () => {
    const { spi, chip, wait, drain } = running();
    chip.answer(0, [{ when: '0D', send: 'EE' }]);
    chip.answer(0, [
      { when: '41 0D', send: '01', times: 1 },
      { when: '0D', send: '02' },
    ]);
    spi('80 41 0D 41 0D 41');
    wait(10);
    assert.equal(drain(), '01 02');
  });

  it('keeps no log until asked, and has a state of plain data', () => {
    const { chip, wait } = running({ record: false });
    const heard = [];
    chip.onWire((event) => heard.push(event.value));
    chip.send(0, '41 gap=2000 42');
    wait(2);
    chip.record();
    wait(3);
    assert.deepEqual([heard, chip.log().length], [[0x41, 0x42], 1]);
    assert.deepEqual(JSON.parse(JSON.stringify(chip.state())), chip.state());
  });

  it('names a bad argument, and sends nothing of a bad list', () => {
    const { chip, port } = running();
    assert.throws(() => chip.send(0, '41 4G'), /"4G".*hex bytes/);
    assert.equal(port().farQueued, 0);
    assert.throws(() => chip.send(2, '41'), /UART 2.*0, 1/);
    assert.throws(() => chip.far(0, 9600, '9N1'), /"9N1".*8E1/);
    assert.throws(() => new SimulatedChip(new VirtualClock(), { wiring: 'ring' }), /"ring".*cross/);
  });
});
