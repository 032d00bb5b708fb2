'use strict';
const assert = require('node:assert/strict');
const { running, near, BIT, WORD } = require('./rig');

const values = (events) => events.map((event) => event.value);

describe('simulated flow control', () => {
  it('halts the far end by RTS above 96 words, and frees it below 48', () => {
    const { spi, chip, wait, burst, port } = running();
    spi('8F 6C, 93 01');
    chip.send(0, 'count=200');
    wait(300);
    assert.deepEqual([port().rxLevel, port().rts, port().farQueued], [97, 1, 103]);
    burst('00', 49);
    assert.equal(port().rts, 1);
    burst('00', 1);
    wait(10.5 * WORD);
    assert.deepEqual([port().rts, port().rxLevel], [0, 57]);
  });

  it('stops after the current word when CTS rises', () => {
    const { spi, get, chip, wait, port } = running();
    spi('89 02, 93 02, 80 01 02 03, 89 00');
    chip.cts(0, 'stop');
    wait(10);
    assert.deepEqual([port().sent, get('04'), get('02')], [1, 0x80, 0x80]);
    chip.cts(0, 'go');
    wait(10);
    assert.equal(port().sent, 3);
  });

  for (const [name, flowCtrl, level] of [
    ['RTS and CTS', '03', 17],
    ['XON and XOFF', 'A8', 18],
  ]) {
    it(`paces one UART by the other with ${name}`, () => {
      const { spi, wait, port, drain } = running({ wiring: 'cross' });
      spi('94 11 00 13, B4 11 00 13, 8F 12, AF 12, 89 02, A9 02');
      spi(`93 ${flowCtrl}, B3 ${flowCtrl}, A9 00, 80 ${'55'.repeat(30)}, 89 00`);
      wait(50);
      // A word that starts just as the halt takes effect may still come.
      assert.ok([level, level + 1].includes(port(1).rxLevel), `level ${port(1).rxLevel}`);
      drain(1);
      wait(50);
      assert.deepEqual([port(1).received, port(0).received], [30, 0]);
    });
  }

  it('sends XOFF and XON as pairs, even with the transmitter disabled', () => {
    const { spi, chip, wait, drain, events, port } = running();
    spi('94 11 12 13 14, 8F 12, 89 02, 93 C8');
    chip.send(0, 'count=30');
    wait(50);
    assert.deepEqual(values(events('F')), [0x13, 0x14]);
    assert.ok(port().farQueued >= 10);
    drain();
    wait(50);
    assert.deepEqual([values(events('F')), port().farQueued], [[0x13, 0x14, 0x11, 0x12], 0]);
  });

  it('obeys only whole pairs, and drops a first half', () => {
    const { spi, chip, wait, drain, port } = running();
    spi('94 11 12 13 14, 89 02, 93 38, 89 00');
    chip.send(0, '13 41 14 13 14');
    wait(6);
    spi('80 55');
    wait(6);
    assert.deepEqual([drain(), port().sent], ['41 14', 0]);
    chip.send(0, '11 12');
    wait(4);
    assert.equal(port().sent, 1);
  });
});

describe('simulated RS-485', () => {
  it('turns the driver on for the setup time, the message and the hold time', () => {
    const { spi, wait, events, drain } = running({ wiring: 'rs485' });
    spi('8D 35, 89 10, 80 41 42');
    wait(5);
    const [on, off] = events('D');
    assert.deepEqual(values(events('D')), [1, 0]);
    near(events('T')[0].at - on.at, 3 * BIT + WORD);
    near(off.at - events('T')[1].at, 5 * BIT);
    assert.equal(drain(), '41 42');
  });

  it('suppresses the echo, and keeps the answer that follows at once', () => {
    const { spi, chip, wait, drain, port } = running({ wiring: 'rs485' });
    chip.answer(0, [{ when: '41 42', send: '4F 4B' }]);
    spi('8A 80, 89 10, 80 41 42');
    wait(6);
    assert.deepEqual([drain(), port().collisions], ['4F 4B', 0]);
  });

  it('reaches nobody while RTS is low', () => {
    const { spi, chip, wait, drain } = running({ wiring: 'rs485' });
    chip.answer(0, [{ when: '41', send: '4F' }]);
    spi('80 41');
    wait(4);
    assert.equal(drain(), '');
  });

  it('counts and damages a word that meets the hold time', () => {
    const { spi, chip, wait, burst, port } = running({ wiring: 'rs485' });
    chip.answer(0, [{ when: '41', send: '4F 4B' }]);
    spi('8A 80, 8D 04, 89 10, 80 41');
    wait(6);
    const [first, second] = burst('00', 2);
    assert.notEqual(first, 0x4f);
    assert.deepEqual([second, port().collisions], [0x4b, 1]);
  });
});
