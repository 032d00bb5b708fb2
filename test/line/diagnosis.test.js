'use strict';
const assert = require('node:assert/strict');
const { LineErrors } = require('../../dist/src/line/diagnosis/line-errors');
const { Lost } = require('../../dist/src/line/diagnosis/lost');
const { rule } = require('../support/rtu');
const { line, hexOf } = require('./diagnosed-line');

const reading = (end) => (beat) => hexOf(`T=${20 + beat}.5 H=48 OK${end}`);

describe('the diagnosis of a line', () => {
  for (const [ours, theirs] of [
    [9600, 19200],
    [9600, 4800],
    [9600, 115200],
    [115200, 9600],
    [115200, 57600],
  ]) {
    it(`blames the rate when ${theirs} baud meets ${ours}, until the device is heard well`, () => {
      const { world, after, troubles } = line({ baud: ours });
      world.chip.far(0, theirs);
      assert.match(after(4, reading('\r\n')).join(), /^(framing|line) errors: wrong baud rate or format\?$/);
      assert.match(troubles()[0].message, new RegExp(`at ${ours} 8N1.*Baud rate \\(baud\\)`));
      assert.equal(after(10).length, 1);
      world.chip.far(0, ours);
      assert.deepEqual(after(1, reading('\r\n')), []);
    });
  }

  it('blames the rate for one message that I2C could mark only as a whole, but not for the first byte after a fault', () => {
    const verdict = (to) => {
      const errors = new LineErrors();
      errors.received({ bytes: Buffer.alloc(13), marks: [{ error: 'line', from: 0, to }], lastAt: 0 });
      return errors.review(500, { baud: 9600, dataBits: 8, parity: 'none', stopBits: 1 }, false)?.text;
    };
    assert.deepEqual([13, 1].map(verdict), ['line errors: wrong baud rate or format?', undefined]);
  });

  it('blames the format for parity errors, and forgets them after a silent minute', () => {
    const { world, after } = line({ parity: 'even' });
    world.chip.far(0, 9600, '8O1');
    assert.deepEqual(after(1, reading('\n')), ['parity errors: wrong format?']);
    assert.deepEqual(after(60), []);
  });

  it('blames nothing for one bad byte in a stream, a break before each frame, or a reset of the chip', () => {
    const { world, after } = line({ split: 'none' });
    after(1, (beat) => (beat ? 'count=200 f=55 count=200' : 'count=400'));
    after(3, () => 'break 55 01 02 03');
    world.chip.brownout();
    after(3, () => '41');
    assert.equal(world.notices.filter(([, { type }]) => type === 'troubles').length, 0);
  });

  for (const [uart, tokens, text] of [
    [{}, reading('\r'), 'no delimiter \\n, try \\r'],
    [{ delimiter: '\\r\\n' }, reading('\n'), 'no delimiter \\r\\n, try \\n'],
    [{ delimiter: ';' }, reading('\r\n'), 'no delimiter ;, try \\r\\n'],
    [{}, reading('\x03'), 'no delimiter \\n, try \\x03'],
    [{}, reading('#'), 'no delimiter \\n, try #'],
    [{}, reading(''), 'no delimiter \\n in the data'],
    [{}, (beat) => `81 9${beat} 00 C0`, 'no delimiter \\n, try \\xc0'],
    [{}, () => '81 90 00 C0', 'no delimiter \\n in the data'],
    [{ start: '$' }, reading('\n'), 'no start marker $ in the data'],
    [{ split: 'silence', silenceMs: 2000 }, reading(''), 'no silence ends a message'],
    [{ split: 'prefix' }, () => 'F0 01', 'message is shorter than its length field'],
  ]) {
    it(`says "${text}"`, () => assert.deepEqual(line(uart).after(4, tokens), [text]));
  }

  const gps = hexOf('$GPHDT,1.0,T*34\r\n');
  for (const [uart, tokens, text, setting] of [
    [
      { start: '$' },
      `${gps} ${hexOf('!AIVDM,1,1*00\r\n')}`,
      'bytes discarded before the start marker $',
      'otherStarts',
    ],
    [
      { silenceMs: 20 },
      `${gps} ${hexOf('$GPHDT,1.0')}`,
      'bytes discarded at a silence of 20 ms (silenceMs)',
      'silenceMs',
    ],
    [
      { delimiter: '!', trailer: 6, silenceMs: 20 },
      '2F 21 46 0D 0A',
      'bytes discarded at a silence of 20 ms (silenceMs)',
      'trailer',
    ],
    [
      { split: 'length', length: 8, silenceMs: 20 },
      '01 02 03',
      'bytes discarded at a silence of 20 ms (silenceMs)',
      'length',
    ],
    [{ checksum: 'dsmr' }, gps, 'messages fail their checksum (dsmr)', 'checksum'],
    [{ maxFrame: 8 }, gps, 'messages are too long (maxFrame)', 'maxFrame'],
    [
      { split: 'prefix', start: '$', prefixOffset: 1, maxFrame: 40 },
      gps,
      'messages have impossible lengths',
      'prefixOffset',
    ],
    [{}, `${'41'.repeat(150)} n=41 0A`, 'every message has errors', 'msg.errors'],
  ]) {
    it(`says "${text}", and names ${setting}`, () => {
      const { after, troubles } = line(uart);
      assert.deepEqual(
        after(3, () => tokens),
        [text],
      );
      assert.ok(troubles()[0].message.includes(setting));
      assert.deepEqual(after(61), []);
    });
  }

  it('counts each discarded byte, but is content with a start in mid-frame, line ends between frames, or one bad frame', () => {
    const { world, after, ever } = line({ start: '$', delimiter: '*', trailer: 2, checksum: 'nmea' });
    after(0.5, () => `${'41'.repeat(300)} ${gps}`);
    after(4, (beat) => (beat === 3 ? hexOf('$A*00\r\n') : hexOf('$A*41\r\n')));
    assert.deepEqual(ever(), []);
    const { counts } = world.notices.findLast(([, { type }]) => type === 'chip')[1].report.ports[0];
    assert.equal(counts.discardedBytes, 300 + 9 * 2);
  });

  it('sees discards between frames that are read together', () => {
    const statuses = line({ start: '$' }).after(0.5, () => hexOf('!AIS\n$GPS\n'.repeat(3)));
    assert.deepEqual(statuses, ['bytes discarded before the start marker $']);
  });

  it('is content again when the discards end, or the messages are sound', () => {
    const { after } = line({ start: '$', checksum: 'nmea' });
    assert.equal(after(2, () => `${'41'.repeat(90)} ${gps}`).length, 1);
    assert.deepEqual(
      after(5.5, () => gps),
      [],
    );
    assert.equal(after(2, () => hexOf('$A*00\r\n')).length, 1);
    assert.deepEqual(
      after(1, () => gps),
      [],
    );
  });

  it('sees blocks that all fail their check between identifications that have none', () => {
    const { after } = line({ delimiter: '\\x03', trailer: 1, checksum: 'bcc' });
    const tokens = (beat) => hexOf(beat % 2 ? '\x02(1)\x03x' : '/XYZ5\r\n');
    assert.deepEqual(after(3.5, tokens), ['messages fail their checksum (bcc)']);
  });

  it('suggests a delimiter from one message, and is content once a frame ends', () => {
    const { after } = line();
    after(0.5, reading('\r'));
    assert.deepEqual(after(3.5), ['no delimiter \\n, try \\r']);
    assert.deepEqual(after(0.5, reading('\n')), []);
  });

  it('takes no prompt after a line, and no reply that ends by its count, for a missing delimiter', () => {
    const { world, port, after } = line();
    after(0.5, () => `${hexOf('OK\r\n')} gap=100000 ${hexOf('> ')}`);
    assert.deepEqual(after(5), []);
    world.tell(port, 'listen', false, false);
    world.chip.answer(0, [rule('3F', '01 02 03')]);
    world.call(port, 'request', { bytes: Buffer.from('?') }, { count: 3 });
    assert.deepEqual(after(5), []);
  });

  for (const [flow, by, stop, go] of [
    ['rtscts', 'CTS', ['cts', 0, 'stop'], ['cts', 0, 'go']],
    ['xonxoff', 'XOFF', ['send', 0, '13'], ['send', 0, '11']],
  ]) {
    it(`counts the messages that ${by} has held for long`, () => {
      const { world, port, after } = line({ flow });
      const control = ([verb, ...values]) => (world.chip[verb](...values), world.run(20));
      after(0.5);
      control(stop);
      assert.deepEqual(after(4), []);
      for (const length of [100, 200, 5]) world.call(port, 'write', { bytes: Buffer.alloc(length, 'a') });
      world.call(port, 'request', { bytes: Buffer.from('?') }, {});
      assert.deepEqual(after(2), []);
      assert.deepEqual(after(2), [`held by ${by}, 4 messages waiting`]);
      control(go);
      assert.deepEqual(after(0.5), []);
    });
  }

  it('blames a slow bus for lost bytes, for five seconds', () => {
    const { after } = line({ baud: 230400, split: 'none' }, { bus: { kind: 'i2c' }, i2cHz: 100_000 });
    assert.deepEqual(
      after(0.5, () => 'count=3000'),
      ['bytes lost: needs a faster bus'],
    );
    assert.deepEqual(after(5.5), []);
  });

  for (const [counts, circumstances, text] of [
    [[1, 0], { lacksPriority: true }, 'needs real-time priority'],
    [[1, 0], {}, 'needs flow control'],
    [[1, 0], { lacksPriority: true, holdsFarEnd: true }, 'flow control ignored'],
    [[0, 1], { lacksPriority: true }, 'the flow is too slow'],
  ]) {
    it(`says "bytes lost: ${text}"`, () => {
      assert.equal(new Lost().review(0, ...counts, { busShare: 0.1, ...circumstances }).text, `bytes lost: ${text}`);
    });
  }
});
