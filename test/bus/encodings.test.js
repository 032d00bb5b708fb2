'use strict';
const assert = require('node:assert/strict');
const { I2cBus } = require('../../dist/src/bus/i2c-bus');
const { SpiBus } = require('../../dist/src/bus/spi-bus');

describe('registers as SPI frames', () => {
  let calls, bus, failing;
  beforeEach(() => {
    calls = [];
    failing = false;
    bus = new SpiBus({
      transfer(frames, count) {
        if (failing) throw new Error('EIO');
        const used = frames.slice(0, count);
        calls.push(
          used.map(({ send, length }) => (send[0] & 0x80 ? send.toString('hex', 0, length) : [send[0], length])),
        );
        for (const { send, receive, length } of used) receive.fill(send[0] + 0x40, 1, length);
      },
    });
  });

  it('puts a batch in one call, with the UART in bit 5 and a write in bit 7', () => {
    bus.write(0, 0x0b, 0x03);
    const level = bus.read(1, 0x12);
    bus.load(1, Buffer.from('AB-'), 2);
    const words = bus.read(0, 0x00, 3);
    bus.run();
    assert.deepEqual(calls, [['8b03', [0x32, 2], 'a04142', [0x00, 4]]]);
    assert.deepEqual([bus.data[level], ...bus.data.subarray(words, words + 3)], [0x72, 0x40, 0x40, 0x40]);
  });

  it('never parts the extended map from its access, and keeps a call within 32 transfers', () => {
    for (let i = 0; i < 30; i++) bus.read(0, 0x04);
    bus.write(1, 0x24, 0x81);
    bus.run();
    assert.equal(calls[0].length, 30);
    assert.deepEqual(calls[1], ['9fce', 'a481', '9fcd']);
  });

  it('counts a whole FIFO and its command as two of the 32', () => {
    bus.read(0, 0x00, 128);
    for (let i = 0; i < 31; i++) bus.read(0, 0x04);
    bus.run();
    assert.deepEqual([calls[0].length, calls[1].length], [31, 1]);
  });

  it('never repeats a batch that failed', () => {
    failing = true;
    bus.load(0, Buffer.from('A'), 1);
    assert.throws(() => bus.run(), /EIO/);
    failing = false;
    assert.equal(bus.read(0, 0x04), 0);
    bus.run();
    assert.deepEqual(calls, [[[0x04, 2]]]);
  });
});

describe('registers as I2C transactions', () => {
  let calls, bus;
  beforeEach(() => {
    calls = [];
    const transport = {
      claim() {},
      read: (address, register, into, length) => (calls.push([address, register, length]), into.fill(calls.length)),
      write: (messages) =>
        calls.push(messages.map(({ address, bytes }) => `${address.toString(16)}:${bytes.toString('hex')}`)),
    };
    bus = new I2cBus(transport, 0x6c);
  });

  it('holds, loads and releases in one call, and gives each address a call of its own', () => {
    bus.write(1, 0x09, 0x02);
    bus.load(1, Buffer.from('AB-'), 2);
    bus.write(1, 0x09, 0x00);
    bus.write(0, 0x24, 0x81);
    bus.run();
    assert.deepEqual(calls, [['5c:0902', '5c:004142', '5c:0900'], ['6c:2481']]);
  });

  it('reads the FIFO in blocks of 32, and other registers one by one', () => {
    const words = bus.read(0, 0x00, 33);
    const pair = bus.read(1, 0x02, 2);
    bus.run();
    assert.deepEqual(calls, [
      [0x6c, 0, 32],
      [0x6c, 0, 1],
      [0x5c, 2, 1],
      [0x5c, 3, 1],
    ]);
    assert.deepEqual([bus.data[words + 31], bus.data[words + 32], bus.data[pair], bus.data[pair + 1]], [1, 2, 3, 4]);
  });
});
