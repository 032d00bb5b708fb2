'use strict';
const assert = require('node:assert/strict');
const { checkSharing } = require('../../dist/src/chip');
const { chip, line } = require('./support');

const messages = (...given) =>
  checkSharing(...given)
    .map(({ message }) => message)
    .join('\n');
const input = (pin) => ({ pin, mode: 'input' });
const output = (pin) => ({ pin, mode: 'push-pull' });

describe('checkSharing', () => {
  it('finds nothing when each has its own', () => {
    assert.equal(
      messages(chip(), [line({ rs485: true }), line({ uart: 1, flow: 'rtscts' })], [input(0), output(1)]),
      '',
    );
  });

  it('names both owners of one pin', () => {
    assert.match(messages(chip(), [], [input(3), output(3)]), /pin 3 .*an input and a push-pull output/);
  });

  it("keeps outputs off the pins that give a UART's address, but not inputs or the other UART's pins", () => {
    const lines = [line({ uart: 1, multidrop: true, stationFromPins: true })];
    assert.match(messages(chip(), lines, [output(6)]), /stationFromPins.*pins 4 to 7.*pin 6/);
    assert.equal(messages(chip(), lines, [input(6), output(3)]), '');
  });

  it('refuses the clock on RTS beside anything else that sets that pin', () => {
    const clocked = chip({ clockOnRts: true });
    assert.match(messages(clocked, [line({ rs485: true })], []), /RS-485.*clockOnRts/);
    assert.match(messages(clocked, [line({ uart: 1, flow: 'rtscts' })], []), /RTS\/CTS.*UART1.*clockOnRts/);
    assert.match(messages(clocked, [line({ floatRts: true })], []), /floatRts.*clockOnRts/);
    assert.equal(messages(clocked, [line({ flow: 'rtscts', flowDirection: 'transmit' })], []), '');
  });
});
