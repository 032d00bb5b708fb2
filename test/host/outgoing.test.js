'use strict';
const assert = require('node:assert/strict');
const { readOutgoing, readReplyOptions, withoutEffect } = require('../../dist/src/host/handles/outgoing');

const PLAIN = { encoding: 'utf8', append: [0x0d], multidrop: false };
const MULTIDROP = { ...PLAIN, multidrop: true };

describe('what a message asks to be sent', () => {
  it("names the fields that have no effect, and none that are plainly the flow's", () => {
    const named = (message, split, asks) =>
      withoutEffect(message, { split }, asks)
        .join(' ')
        .match(/msg\.\w+/g);
    assert.deepEqual(named({ baudRate: 300, timeoutMs: 5 }, 'length', false), ['msg.baudRate', 'msg.baudrate']);
    assert.deepEqual(named({ timeoutMs: 5, count: 2 }, 'length', true), ['msg.timeoutMs', 'msg.timeout']);
    assert.deepEqual(named({ count: 2 }, 'delimiter', true), ['msg.count']);
    assert.equal(named({ topic: 'a', payload: 'b', _msgid: 'c', count: 'd', time: 1 }, 'delimiter', true), null);
  });

  it('is nothing without a payload, rate, break or address', () => {
    for (const message of [{}, { topic: 't' }, { break: false }, { break: 0 }, { baudrate: '' }, { trigger: 1 }])
      assert.equal(readOutgoing(message, PLAIN), undefined);
  });

  it('has no suffix without a payload', () => {
    for (const message of [{ baudrate: 300 }, { break: 5 }, { address: 1 }])
      assert.equal(readOutgoing(message, MULTIDROP).bytes.length, 0);
  });

  it('takes numbers as text', () => {
    const { baud, trigger, delayBits } = readOutgoing(
      { payload: '', baudrate: '19200', trigger: '0', delayBits: '9' },
      PLAIN,
    );
    assert.deepEqual([baud, trigger, delayBits], [19200, 0, 9]);
    assert.equal(readOutgoing({ address: '0x10' }, MULTIDROP).address, 16);
  });

  it("leaves another node's address alone where multidrop is off", () => {
    for (const address of ['192.0.2.1', 40001, { street: 'x' }])
      assert.equal(readOutgoing({ payload: 'A', address }, PLAIN).address, undefined);
  });

  it('is refused for fields that are wrong or cannot go together', () => {
    for (const [fields, message] of [
      [{ baudrate: NaN }, /baudrate/],
      [{ break: true }, /break is true.*ms/],
      [{ address: 1.5 }, /address is 1.5/],
      [{ trigger: 0, delayBits: 65536 }, /delayBits is 65536/],
      [{ trigger: 0, break: 5 }, /trigger.*break/],
      [{ trigger: 0, address: 5 }, /trigger.*address/],
    ])
      assert.throws(() => readOutgoing({ payload: 'A', ...fields }, MULTIDROP), { message });
  });
});

describe("a request's own options", () => {
  const read = (message, split = 'length') => readReplyOptions(message, { split });

  it("leave the port's settings in force where they are absent, null or 0", () => {
    const none = { timeoutMs: undefined, count: undefined, waitfor: undefined, flush: false };
    for (const message of [{}, { timeout: 0, flush: 'true' }, { timeout: null, count: null, waitfor: null }])
      assert.deepEqual(read(message), none);
  });

  it('are read in the notation of the settings', () => {
    const options = read({ timeout: '2 s', count: 7, waitfor: '\\x02A', flush: true });
    assert.deepEqual(options, { timeoutMs: 2000, count: 7, waitfor: [0x02, 0x41], flush: true });
  });

  it("ignore a flow's own count where frames have an end of their own", () => {
    assert.equal(read({ count: 'many' }, 'delimiter').count, undefined);
    assert.equal(read({ count: 3 }, 'none').count, 3);
  });
});
