'use strict';
const assert = require('node:assert/strict');
const { textLine } = require('./text-line');

describe('frames beside a request', () => {
  for (const [name, uart, options, sent, expected] of [
    [
      'markers',
      { start: '\\x02', delimiter: '\\x03', strip: true },
      {},
      ['\x02OK\x03\x02ALA', 50, 'RM\x03\x02NEXT\x03'],
      ['OK', 'ALARM', 'NEXT'],
    ],
    ['waitfor', {}, { waitfor: [0x24] }, ['$OK\nA1\nA2\n'], ['$OK\n', 'A1\n', 'A2\n']],
    ['count', { split: 'length', length: 8 }, { count: 2 }, ['OKAAAAAAAABBBBBBBB'], ['OK', 'AAAAAAAA', 'BBBBBBBB']],
    [
      'half a start marker',
      { split: 'length', length: 4, start: 'B5 62' },
      {},
      ['\xb5b\x01\x01\xb5', 50, 'b\x02\x02'],
      ['\xb5b\x01\x01', '\xb5b\x02\x02'],
    ],
  ]) {
    it(`follow its reply whole, with ${name} (case 46)`, () => {
      const line = textLine(uart);
      assert.equal(line.ask('?', sent, options).told, expected[0]);
      assert.deepEqual(line.heard(), expected);
    });
  }

  for (const [uart, options, head, rest, next] of [
    [{}, {}, 'T=12', '5.7\n', 'NEXT\n'],
    [{ split: 'length', length: 6 }, {}, 'T=12', '5.', 'NEXT..'],
    [{ split: 'length', length: 3 }, { count: 6 }, 'T=12', '5.', 'END'],
    [{ split: 'prefix', prefixType: 'uint16be' }, {}, '\0', '\x04ab', '\0\x03c'],
    [{ split: 'silence', silenceMs: 400 }, {}, 'T=12', '5.7', 'NEXT'],
    [{ split: 'timeout', windowMs: 400 }, {}, 'T=12', '5.7', 'NEXT'],
    [{ split: 'none' }, { count: 6 }, 'T=12', '5.', 'N'],
    [{ split: 'break' }, {}, 'T=12', '5.7', 'NEXT'],
  ]) {
    it(`have the rest of a reply that timed out marked, with ${JSON.stringify({ ...uart, ...options })}`, () => {
      const line = textLine(uart);
      const edge = uart.split === 'break' ? [['break']] : [];
      const reply = line.ask('?', [...edge, head, 300, rest, ...edge, 600, next, ...edge, 600], {
        timeoutMs: 150,
        ...options,
      });
      assert.deepEqual([reply.timedOut, reply.told], [true, `${head} partial`]);
      line.world.run(2000);
      assert.deepEqual(line.heard(), [`${rest} partial`, next]);
    });
  }

  it('do not pass the tail of an earlier one off as the reply', () => {
    for (const [uart, head, tail, reply] of [
      [{}, 'ALARM 1', '7\n', '21.5\n'],
      [{ split: 'length', length: 4 }, 'AA', 'AA', 'RRRR'],
      [{ start: '<', delimiter: '>' }, '<ALA', 'RM>', '<21.5>'],
    ]) {
      const line = textLine(uart);
      line.say(head);
      assert.equal(line.ask('?', [tail, 400, reply]).told, reply);
      assert.deepEqual(line.heard(), [head + tail, reply]);
    }
  });

  it('give a lone frame behind a leftover as the reply, marked, and know that leftover the next time', () => {
    const line = textLine();
    line.say('xx');
    assert.equal(line.ask('?', ['a\nxx']).told, 'a\n partial');
    const second = line.ask('?', ['b\n']);
    assert.deepEqual([second.told, second.tookMs < 20], ['b\n', true]);
    assert.deepEqual(line.heard(), ['xx partial', 'a\n partial', 'xx partial', 'b\n']);
  });

  it('take no prompt, blank, surplus or stale bytes for the head of a frame', () => {
    for (const [uart, leftover, waitMs, reply = 'one\n'] of [
      [{}, 'sh$ ', 0],
      [{ delimiter: '\\r' }, '\n', 0, 'one\r'],
      [{}, '\0', 0],
      [{}, 'noise', 1500],
      [{ split: 'length', length: 4 }, 'x', 0],
      [{ start: 'o' }, 'on', 0],
    ]) {
      const line = textLine(uart);
      line.ask('?', [reply + leftover]);
      line.world.run(50 + waitMs);
      const { told, tookMs } = line.ask('?', [reply, reply]);
      assert.deepEqual([told, tookMs < 30], [reply, true], JSON.stringify(leftover));
    }
  });

  it('are not joined across a pause of the port', () => {
    for (const key of ['enabled', 'receive']) {
      const line = textLine();
      line.say('T=12');
      line.control({ [key]: false });
      line.say('.5\nT=9');
      line.control({ [key]: true });
      line.say('87\nT=1\n');
      assert.deepEqual(line.heard(), ['T=12 partial', '87\n partial', 'T=1\n']);
    }
  });

  it('are not joined across a Modbus reply', () => {
    const line = textLine();
    line.say('T=12');
    line.world.chip.answer(0, [{ when: '01 03 00 00 00 01 84 0A', send: '01 03 02 11 11 74 18' }]);
    line.world.transact(line.port, 1, Buffer.from([3, 0, 0, 0, 1]), 200, 0, {});
    line.world.run(100);
    line.say('87\n');
    assert.deepEqual(line.heard(), ['T=12 partial', '87\n partial']);
  });

  it('mark the first frame after a fault, unless it was asked for afterwards', () => {
    const afterFault = () => {
      const line = textLine();
      line.world.chip.brownout();
      line.world.run(2000);
      return line;
    };
    assert.equal(afterFault().ask('?', ['21.5\n']).told, '21.5\n');
    const line = afterFault();
    line.say('.5\n');
    assert.deepEqual(line.heard(), ['.5\n line']);
  });
});
