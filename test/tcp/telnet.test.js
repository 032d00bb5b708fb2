'use strict';
const assert = require('node:assert/strict');
const fc = require('fast-check');
const { settingOf } = require('../../dist/src/tcp/rfc2217/commands');
const { Negotiation, TelnetParser } = require('../../dist/src/tcp/rfc2217/telnet');
const { cut, hex, show } = require('../modbus/wire');
const { comPort, doubled } = require('../support/telnet');

/** What a parser makes of a stream in pieces of these sizes, with neighbouring data joined. */
function parsed(stream, sizes = [Infinity]) {
  const parser = new TelnetParser();
  const items = [];
  for (const { kind, bytes, verb, option } of cut(stream, sizes).flatMap((piece) => parser.push(piece))) {
    if (kind === 'data' && items.at(-1)?.[0] === 'data') items.at(-1).push(...bytes);
    else items.push([kind, ...(bytes ?? (verb ? [verb, option] : []))]);
  }
  return items;
}

describe('Telnet', () => {
  const RUNS = { seed: 1, numRuns: 500 };
  const sizes = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 });
  const byte = fc.oneof(fc.constantFrom(0xff, 0xfa, 0xf0, 0xfb, 44), fc.nat(255));

  it('gives the data between two commands as one piece, with each FF once', () => {
    const items = new TelnetParser().push(hex('01 FF FF 02 FF F1 03 FF FB 2C 04'));
    assert.deepEqual(
      items.map(({ kind, bytes }) => (bytes ? show(bytes) : kind)),
      ['01 FF 02 03', 'negotiation', '04'],
    );
  });

  it('finds all data and commands, however the stream is cut', () => {
    const bytes = fc.array(byte, { minLength: 1, maxLength: 20 });
    fc.assert(
      fc.property(fc.array(fc.tuple(bytes, bytes, byte)), sizes, (parts, sizes) => {
        const stream = parts.flatMap(([data, value, option]) => [
          ...doubled(data),
          ...comPort(...value),
          0xff,
          0xfd,
          option,
        ]);
        const expected = parts.flatMap(([data, value, option]) => [
          ['data', ...data],
          ['command', 44, ...value],
          ['negotiation', 0xfd, option],
        ]);
        assert.deepEqual(parsed(Buffer.from(stream), sizes), expected);
      }),
      RUNS,
    );
  });

  it('reads any input alike however it is cut, and is in step again at the next command', () => {
    fc.assert(
      fc.property(fc.array(byte, { maxLength: 700, size: 'max' }), sizes, (noise, sizes) => {
        // Two bytes finish whatever an FF has begun.
        const stream = Buffer.from([...noise, 0, 0, ...comPort(5, 1), 0x41]);
        assert.deepEqual(parsed(stream, sizes), parsed(stream));
        assert.deepEqual(parsed(stream).slice(-2), [
          ['command', 44, 5, 1],
          ['data', 0x41],
        ]);
      }),
      RUNS,
    );
  });

  it('holds no more than 256 bytes of a command', () => {
    assert.equal(parsed(comPort(...Buffer.alloc(255)))[0][0], 'command');
    assert.deepEqual(parsed(comPort(...Buffer.alloc(256))), [['overlong']]);
  });

  it('answers only what changes an option, and refuses those that it does not know', () => {
    const negotiation = new Negotiation();
    assert.equal(show(negotiation.greeting()), 'FF FB 00 FF FB 01 FF FB 03 FF FD 00 FF FD 03 FF FD 2C');
    const answers = ['FB 2C', 'FD 2C', 'FD 2C', 'FB 18', 'FC 18', 'FE 01', 'FE 2C', 'FE 2C'].map((asked) =>
      show(negotiation.answer(...hex(asked))),
    );
    assert.deepEqual(answers, ['', 'FF FB 2C', '', 'FF FE 18', '', '', 'FF FC 2C', '']);
  });

  it('has an answer for each value of a setting, and takes one that it does not know as a question', () => {
    const line = {
      baud: 9600,
      dataBits: 7,
      parity: 'even',
      stopBits: 2,
      flow: 'rtscts',
      rts: false,
      dtr: true,
      break: false,
    };
    const settable = { 2: [5, 6, 7, 8], 3: [1, 2, 3, 4, 5], 4: [1, 2, 3], 5: [1, 2, 3, 5, 6, 8, 9, 11, 12] };
    for (const code of [2, 3, 4, 5]) {
      for (let value = 0; value < 256; value++) {
        const { set, answer } = settingOf(code, Buffer.of(value));
        assert.equal(set !== undefined, settable[code].includes(value));
        if (set) assert.deepEqual([...answer({ ...line, ...set })], [value]);
      }
    }
    const asked = (code, value) => settingOf(code, Buffer.of(value)).answer(line)[0];
    assert.deepEqual([asked(2, 0), asked(3, 0), asked(4, 0)], [7, 3, 2]);
    assert.deepEqual(
      [0, 4, 7, 10, 13].map((value) => asked(5, value)),
      [3, 6, 8, 12, 16],
    );
  });
});
