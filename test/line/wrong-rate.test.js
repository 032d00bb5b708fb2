'use strict';
const assert = require('node:assert/strict');
const { CHIP } = require('../simulation/world');
const { line, hexOf } = require('./diagnosed-line');

const RATES = [1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200];
const FORMATS = {
  '8N1': {},
  '8E1': { parity: 'even' },
  '8O1': { parity: 'odd' },
  '7E1': { dataBits: 7, parity: 'even' },
  '7O1': { dataBits: 7, parity: 'odd' },
};
/** Short lines, each with a framing that suits it. */
const MESSAGES = [
  ['hello world\n', {}],
  ['hello world\n', { delimiter: '\\r' }],
  ['OK\r\n', { delimiter: '\\r\\n' }],
  ['23.5\r', { delimiter: '\\r' }],
  ['\x02T=21.5\x03', { start: '\\x02', delimiter: '\\x03' }],
  ['T=21.5 H=48\r\n', { split: 'silence', silenceMs: 20 }],
  ['W 12.40kg', { split: 'length', length: 9 }],
  ['\x07values', { split: 'prefix' }],
  ['hello world\n', { split: 'none' }],
];

/** What is wrong with the statuses of a port to which `text` is sent each second. */
function misdiagnosis(uart, far, text, bus = 'spi') {
  const { world, after, ever } = line(uart, { bus: { kind: bus } });
  world.chip.far(0, ...far);
  const last = after(4.5, (beat) => (beat % 2 ? '' : hexOf(text)));
  const { answers } = world.call(CHIP, 'report');
  world.run(1);
  // A much faster sender's start bits can all pass for glitches.
  if (!answers[0].value.ports[0].counts.rxBytes) return [];
  const right = last.length === 1 && ever().every((status) => /wrong (baud rate|format)/.test(status));
  return right ? [] : [`${JSON.stringify([uart, far, text])}: ${ever().join(', then ')}`];
}

describe('a device at another rate or format', () => {
  for (const [baud, bus] of [
    [2400, 'spi'],
    [9600, 'spi'],
    [115200, 'spi'],
    [19200, 'i2c'],
  ]) {
    it(`is blamed on that alone, at ${baud} baud on ${bus}`, () => {
      const wrong = RATES.filter((theirs) => theirs !== baud).flatMap((theirs) =>
        MESSAGES.flatMap(([text, framing]) => misdiagnosis({ baud, ...framing }, [theirs], text, bus)),
      );
      assert.deepEqual(wrong, []);
    });
  }

  it('is blamed on that alone, for each pair of formats', () => {
    const pairs = Object.keys(FORMATS).flatMap((ours) => Object.keys(FORMATS).map((theirs) => [ours, theirs]));
    const wrong = pairs
      .filter(([ours, theirs]) => ours !== theirs)
      .flatMap(([ours, theirs]) =>
        [0, 2, 5].flatMap((i) => misdiagnosis({ ...FORMATS[ours], ...MESSAGES[i][1] }, [9600, theirs], MESSAGES[i][0])),
      );
    assert.deepEqual(wrong, []);
  });

  it('is told its format, if its parity bit is read as data', () => {
    const statusOf = (uart, format) => {
      const { world, after } = line(uart);
      world.chip.far(0, 9600, format);
      return after(1, () => hexOf('1-0:1.8.0(004.2)\r\n'));
    };
    assert.deepEqual(statusOf({}, '7E1'), ['wrong format: try 7E1']);
    assert.deepEqual(statusOf({}, '7O1'), ['wrong format: try 7O1']);
    assert.deepEqual(statusOf({ payload: 'buffer' }, '7E1'), []);
  });

  it('is known to be faster by its bytes alone, unless those are binary data that end as they should', () => {
    const statusOf = (uart) => line(uart).after(4, () => 'FC F9 FD FB');
    assert.deepEqual(statusOf({ split: 'none' }), ['faster sender: wrong baud rate?']);
    assert.deepEqual(statusOf({ payload: 'buffer' }), ['faster sender: wrong baud rate?']);
    assert.deepEqual(statusOf({ payload: 'buffer', split: 'none' }), []);
  });

  it('is not suspected while the settings are right', () => {
    const utf8 = Buffer.from('21.5 °C, größer\n').toString('latin1');
    for (const [text, framing] of [
      MESSAGES[0],
      ...MESSAGES.slice(2),
      [utf8, {}],
      ['\xfe\x80\x80\x80', { split: 'none' }],
    ]) {
      const { after, ever } = line(framing);
      after(5, () => hexOf(text));
      assert.deepEqual(ever(), [], text);
    }
  });

  it('gets no advice from a damaged byte, but from the sound text around one', () => {
    const text = hexOf('T=21.5 H=48 '.repeat(10));
    assert.deepEqual(
      line().after(4, () => `${text} n=0D ${text}`),
      ['no delimiter \\n in the data'],
    );
    assert.deepEqual(
      line().after(4, () => `${text} n=41 ${text} 0D`),
      ['no delimiter \\n, try \\r'],
    );
  });

  for (const bus of ['spi', 'i2c']) {
    for (const [name, tokens] of [
      ['short lines', hexOf('T=21.5\n')],
      ['a stream', hexOf('T=21.5 H=48\n'.repeat(20))],
    ]) {
      it(`is not made up from three brown-outs in a row, with ${name} on ${bus}`, () => {
        const { world, after, ever } = line({}, { bus: { kind: bus } });
        after(1, () => tokens);
        for (let i = 0; i < 3; i++) {
          world.chip.send(0, tokens);
          world.run(3.3 + 7 * i);
          world.chip.brownout();
          after(0.5, () => `gap=200000 ${tokens}`);
        }
        after(3, () => tokens);
        assert.deepEqual(ever(), []);
      });
    }
  }
});
