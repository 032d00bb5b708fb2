'use strict';
const assert = require('node:assert/strict');
const { Inbox } = require('../../dist/src/line/inbox');
const { DEFAULTS } = require('./framing/rig');
const { World } = require('../simulation/world');

const MIB = 1024 * 1024;

describe('bytes that wait for the flow', () => {
  function inboxOf(framing) {
    const delivered = [];
    const observer = { frame() {}, discarded() {} };
    const inbox = new Inbox(
      { ...DEFAULTS, maxFrame: MIB, ...framing },
      (delivery) => delivered.push(delivery),
      observer,
      () => 0,
    );
    function receive(bytes) {
      const chunk = { bytes: Buffer.from(bytes), firstAt: 0, lastAt: 0, marks: [], addressed: false };
      inbox.bytes(chunk, () => false);
      inbox.cut(chunk, false);
    }
    return { inbox, delivered, receive };
  }

  it('are dropped past 4 MiB, which the next frame says, and each such spell is counted', () => {
    const { inbox, delivered, receive } = inboxOf({ split: 'length', length: MIB });
    inbox.listen(true, false);
    for (let i = 0; i < 7; i++) receive(Buffer.alloc(MIB, i));
    inbox.acknowledge(4 * MIB);
    for (const i of [7, 8]) receive(Buffer.alloc(MIB, i));
    assert.deepEqual(
      delivered.map(({ frame }) => `${frame.bytes[0]}${frame.errors ?? ''}`),
      ['0', '1', '2', '3', '7overflow', '8'],
    );
    assert.equal(inbox.overflows, 1);
  });

  it('are still counted after a raw listener has left during an overflow', () => {
    const { inbox, receive } = inboxOf({ split: 'length', length: MIB });
    for (const listeners of [
      [false, true],
      [true, false],
    ]) {
      inbox.listen(...listeners);
      for (let i = 0; i < 5; i++) receive(Buffer.alloc(MIB));
      inbox.acknowledge(4 * (MIB + 64));
    }
    assert.equal(inbox.overflows, 2);
  });

  it('do not join the start of one frame to the end of another that came after a time without listeners', () => {
    const { inbox, delivered, receive } = inboxOf({ split: 'delimiter', start: [0x24] });
    for (const [listens, text] of [
      [true, '$12'],
      [false, '3\n$45'],
      [true, '6\n$789\n'],
    ]) {
      inbox.listen(listens, false);
      receive(text);
    }
    assert.deepEqual(
      delivered.map(({ frame }) => String(frame.bytes)),
      ['$456\n', '$789\n'],
    );
  });
});

describe('bytes that wait to be sent', () => {
  it('all leave in order when CTS allows, though they fill the 8 MiB', function () {
    this.timeout(300_000);
    const world = new World({ bus: { kind: 'spi' }, record: false });
    const port = world.openPort({ baud: 921600, flow: 'rtscts' });
    const byteAt = (position) => (position + (position >> 16)) % 251;
    let [position, wrong] = [0, 0];
    world.chip.onWire(({ kind, value }) => kind === 'T' && value !== byteAt(position++) && wrong++);
    world.chip.cts(0, 'stop');
    const calls = Array.from({ length: 128 }, (_, k) =>
      world.call(port, 'write', { bytes: Buffer.alloc(65536).map((_, i) => byteAt(k * 65536 + i)) }),
    );
    world.run(2000);
    assert.deepEqual([position, calls.flatMap(({ answers }) => answers)], [0, []]);

    world.chip.cts(0, 'go');
    world.run(600_000, () => calls[127].answers.length);
    assert.deepEqual([position, wrong], [8 * MIB, 0]);
    assert.ok(calls.every(({ answers }) => answers.length === 1 && !answers[0].error));
  });
});
